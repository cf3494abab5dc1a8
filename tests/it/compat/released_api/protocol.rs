//! `lamina::protocol` as it was released.

messages! { lamina_shell_v1
    use EVT_DONE_OPCODE, EVT_DONE_SINCE, EVT_HOME_PRESSED_OPCODE, EVT_HOME_PRESSED_SINCE, EVT_RECENTS_PRESSED_OPCODE,
        EVT_RECENTS_PRESSED_SINCE, EVT_TASK_CAPTURED_OPCODE, EVT_TASK_CAPTURED_SINCE, EVT_TASK_OPCODE,
        EVT_TASK_REMOVED_OPCODE, EVT_TASK_REMOVED_SINCE, EVT_TASK_SINCE, EVT_TOAST_OPCODE, EVT_TOAST_SINCE,
        LaminaShellV1, Mode, REQ_ACTIVATE_TASK_OPCODE, REQ_ACTIVATE_TASK_SINCE, REQ_BACK_OPCODE, REQ_BACK_SINCE,
        REQ_CAPTURE_TASK_OPCODE, REQ_CAPTURE_TASK_SINCE, REQ_CLOSE_TASK_OPCODE, REQ_CLOSE_TASK_SINCE,
        REQ_DESTROY_OPCODE, REQ_DESTROY_SINCE, REQ_HANDLE_TOASTS_OPCODE, REQ_HANDLE_TOASTS_SINCE, REQ_HOME_OPCODE,
        REQ_HOME_SINCE, REQ_LAUNCH_OPCODE, REQ_LAUNCH_SINCE, REQ_RECENTS_OPCODE, REQ_RECENTS_SINCE,
        REQ_SET_TASK_MODE_OPCODE, REQ_SET_TASK_MODE_SINCE, TaskFlags;
    Mode { Fullscreen, Pinned, SplitPrimary, SplitSecondary, Freeform }
    Request { Destroy, Back, Home, Recents, ActivateTask { task }, CloseTask { task, force },
        SetTaskMode { task, mode }, Launch { argv, name, icon, directory }, CaptureTask { task, buffer },
        HandleToasts }
    Event { Task { task, app_id, title, display, mode, flags, width, height, last_used }, TaskRemoved { task }, Done,
        TaskCaptured { task, success }, HomePressed, RecentsPressed, Toast { token, text } }
}

messages! { lamina_activity_v1
    use EVT_FINISHED_OPCODE, EVT_FINISHED_SINCE, EVT_REFUSED_OPCODE, EVT_REFUSED_SINCE, EVT_STARTED_OPCODE,
        EVT_STARTED_SINCE, EVT_STATE_OPCODE, EVT_STATE_SINCE, LaminaActivityV1, REQ_DESTROY_OPCODE, REQ_DESTROY_SINCE,
        REQ_ENTER_PICTURE_IN_PICTURE_OPCODE, REQ_ENTER_PICTURE_IN_PICTURE_SINCE, REQ_FINISH_OPCODE, REQ_FINISH_SINCE,
        REQ_SET_ORIENTATION_OPCODE, REQ_SET_ORIENTATION_SINCE, State;
    State { Stopped, Paused, Resumed }
    Request { Destroy, Finish, SetOrientation { orientation }, EnterPictureInPicture }
    Event { Started { handle }, Refused { code, reason }, State { state }, Finished }
}

messages! { lamina_token_v1
    use EVT_ADDED_OPCODE, EVT_ADDED_SINCE, EVT_REFUSED_OPCODE, EVT_REFUSED_SINCE, LaminaTokenV1, REQ_DESTROY_OPCODE,
        REQ_DESTROY_SINCE;
    Request { Destroy }
    Event { Added { handle }, Refused { code, reason } }
}

messages! { lamina_toplevel_v1
    use EVT_ADDED_OPCODE, EVT_ADDED_SINCE, EVT_REFUSED_OPCODE, EVT_REFUSED_SINCE, LaminaToplevelV1, REQ_DESTROY_OPCODE,
        REQ_DESTROY_SINCE, REQ_SET_FLAGS_OPCODE, REQ_SET_FLAGS_SINCE, REQ_SET_ORIENTATION_OPCODE,
        REQ_SET_ORIENTATION_SINCE, REQ_SET_SOFT_INPUT_MODE_OPCODE, REQ_SET_SOFT_INPUT_MODE_SINCE;
    Request { Destroy, SetFlags { flags, private_flags }, SetSoftInputMode { mode }, SetOrientation { orientation } }
    Event { Added { handle }, Refused { code, reason } }
}

messages! { lamina_virtual_display_v1
    use EVT_CAPTURED_OPCODE, EVT_CAPTURED_SINCE, EVT_CREATED_OPCODE, EVT_CREATED_SINCE, EVT_REFUSED_OPCODE,
        EVT_REFUSED_SINCE, LaminaVirtualDisplayV1, REQ_CAPTURE_OPCODE, REQ_CAPTURE_SINCE, REQ_DESTROY_OPCODE,
        REQ_DESTROY_SINCE;
    Request { Destroy, Capture { buffer } }
    Event { Created { name }, Refused { code, reason }, Captured { success } }
}

messages! { lamina_window_context_v1
    use LaminaWindowContextV1, REQ_DESTROY_OPCODE, REQ_DESTROY_SINCE;
    Request { Destroy }
}

messages! { lamina_window_v1
    use EVT_ADDED_OPCODE, EVT_ADDED_SINCE, EVT_BACK_OPCODE, EVT_BACK_SINCE, EVT_CONFIGURE_OPCODE, EVT_CONFIGURE_SINCE,
        EVT_FOCUS_OPCODE, EVT_FOCUS_SINCE, EVT_INSETS_OPCODE, EVT_INSETS_SINCE, EVT_OUTSIDE_TOUCH_OPCODE,
        EVT_OUTSIDE_TOUCH_SINCE, EVT_PING_OPCODE, EVT_PING_SINCE, EVT_REFUSED_OPCODE, EVT_REFUSED_SINCE,
        EVT_REMOVED_OPCODE, EVT_REMOVED_SINCE, EVT_VISIBILITY_OPCODE, EVT_VISIBILITY_SINCE, InsetType, LaminaWindowV1,
        REQ_ADD_OPCODE, REQ_ADD_SINCE, REQ_ANSWER_BACK_OPCODE, REQ_ANSWER_BACK_SINCE, REQ_DESTROY_OPCODE,
        REQ_DESTROY_SINCE, REQ_HIDE_KEYBOARD_OPCODE, REQ_HIDE_KEYBOARD_SINCE, REQ_PONG_OPCODE, REQ_PONG_SINCE,
        REQ_RELAYOUT_OPCODE, REQ_RELAYOUT_SINCE, REQ_REMOVE_OPCODE, REQ_REMOVE_SINCE, REQ_SET_ALPHA_OPCODE,
        REQ_SET_ALPHA_SINCE, REQ_SET_CONTEXT_OPCODE, REQ_SET_CONTEXT_SINCE, REQ_SET_CUTOUT_MODE_OPCODE,
        REQ_SET_CUTOUT_MODE_SINCE, REQ_SET_DIM_AMOUNT_OPCODE, REQ_SET_DIM_AMOUNT_SINCE, REQ_SET_DISPLAY_OPCODE,
        REQ_SET_DISPLAY_SINCE, REQ_SET_FIT_INSETS_OPCODE, REQ_SET_FIT_INSETS_SINCE, REQ_SET_FLAGS_OPCODE,
        REQ_SET_FLAGS_SINCE, REQ_SET_GRAVITY_OPCODE, REQ_SET_GRAVITY_SINCE, REQ_SET_HIDE_TIMEOUT_OPCODE,
        REQ_SET_HIDE_TIMEOUT_SINCE, REQ_SET_MARGINS_OPCODE, REQ_SET_MARGINS_SINCE, REQ_SET_OFFSET_OPCODE,
        REQ_SET_OFFSET_SINCE, REQ_SET_ORIENTATION_OPCODE, REQ_SET_ORIENTATION_SINCE, REQ_SET_PARENT_OPCODE,
        REQ_SET_PARENT_SINCE, REQ_SET_PROVIDED_INSETS_OPCODE, REQ_SET_PROVIDED_INSETS_SINCE, REQ_SET_SIZE_OPCODE,
        REQ_SET_SIZE_SINCE, REQ_SET_SOFT_INPUT_MODE_OPCODE, REQ_SET_SOFT_INPUT_MODE_SINCE, REQ_SET_TITLE_OPCODE,
        REQ_SET_TITLE_SINCE, REQ_SET_TOKEN_OPCODE, REQ_SET_TOKEN_SINCE, REQ_SET_TYPE_OPCODE, REQ_SET_TYPE_SINCE,
        REQ_SET_USER_OPCODE, REQ_SET_USER_SINCE, REQ_UNSET_FIT_INSETS_OPCODE, REQ_UNSET_FIT_INSETS_SINCE,
        REQ_UPDATE_OPCODE, REQ_UPDATE_SINCE, Side;
    Request { Destroy, SetType { window_type }, SetToken { handle }, SetParent { handle }, SetDisplay { name },
        SetContext { context }, SetUser { uid }, SetSize { width, height }, SetGravity { gravity }, SetOffset { x, y },
        SetMargins { horizontal, vertical }, SetAlpha { alpha }, SetDimAmount { amount },
        SetFlags { flags, private_flags }, SetSoftInputMode { mode }, SetFitInsets { types, sides, ignore_visibility },
        UnsetFitInsets, SetProvidedInsets { edge, size }, SetCutoutMode { mode }, SetOrientation { orientation },
        SetHideTimeout { milliseconds }, SetTitle { title }, Add, Update, Relayout { width, height, visible }, Remove,
        AnswerBack { serial, handled }, Pong { serial }, HideKeyboard }
    Event { Added { handle }, Refused { code, reason }, Insets { inset_type, left, top, right, bottom },
        Configure { x, y, width, height, available_width, available_height }, Focus { focused },
        Visibility { visible }, OutsideTouch { x, y }, Back { serial }, Ping { serial }, Removed { reason } }
}

messages! { lamina_wm_v1
    use ActivityFlags, DisplayFlags, EVT_ANIMATOR_SCALE_OPCODE, EVT_ANIMATOR_SCALE_SINCE, EVT_DISPLAY_OPCODE,
        EVT_DISPLAY_REMOVED_OPCODE, EVT_DISPLAY_REMOVED_SINCE, EVT_DISPLAY_SINCE, EVT_PERMISSIONS_OPCODE,
        EVT_PERMISSIONS_SINCE, Error, LaminaWmV1, REQ_ADD_TOKEN_OPCODE, REQ_ADD_TOKEN_SINCE,
        REQ_CREATE_VIRTUAL_DISPLAY_OPCODE, REQ_CREATE_VIRTUAL_DISPLAY_SINCE, REQ_CREATE_WINDOW_CONTEXT_OPCODE,
        REQ_CREATE_WINDOW_CONTEXT_SINCE, REQ_DESTROY_OPCODE, REQ_DESTROY_SINCE, REQ_EXTEND_TOPLEVEL_OPCODE,
        REQ_EXTEND_TOPLEVEL_SINCE, REQ_GET_WINDOW_OPCODE, REQ_GET_WINDOW_SINCE, REQ_REMOVE_TOKEN_OPCODE,
        REQ_REMOVE_TOKEN_SINCE, REQ_SHOW_TOAST_OPCODE, REQ_SHOW_TOAST_SINCE, REQ_START_ACTIVITY_OPCODE,
        REQ_START_ACTIVITY_SINCE, Refusal;
    Error { Role, AlreadyExtended }
    Refusal { BadAppToken, BadSubwindowToken, NotAppToken, AppExiting, DuplicateAdd, MultipleSingleton,
        PermissionDenied, InvalidDisplay, InvalidType, InvalidUser }
    Request { Destroy, GetWindow { surface }, ExtendToplevel { toplevel },
        StartActivity { app_id, caller, display, flags }, AddToken { window_type, display }, RemoveToken { handle },
        CreateWindowContext { window_type, display }, CreateVirtualDisplay { width, height, flags, mirror },
        ShowToast { text, long } }
    Event { Permissions { names }, AnimatorScale { scale }, Display { name, width, height, scale, rotation, flags },
        DisplayRemoved { name } }
}
