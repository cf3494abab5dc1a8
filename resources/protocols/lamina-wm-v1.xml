<?xml version="1.0" encoding="UTF-8"?>
<protocol name="lamina_wm_v1">
  <copyright>
    Copyright 2026 The Lamina developers. Under the MIT licence: see LICENSE.
  </copyright>

  <description summary="typed windows, tokens and sessions">
    Gives a client Android's window model. A window has a type, which fixes its
    layer; a token, which groups it and proves its right to exist; and a session,
    which owns it and carries its permissions. A connection is one session,
    however often it binds the global.

    Types, flags, gravities and result codes have Android's numeric values.
    Lengths are logical pixels. A display is named as wl_output.name names it;
    null means the display that has focus.

    A handle is an unguessable string that stands for a token or a window. A
    process may pass one to another, which can then add windows under that token
    or on that window. An unknown handle is never a protocol error.

    Whatever policy refuses is answered with an event that carries a result code
    and a reason. Protocol errors are for requests that are malformed.

    Later versions only add requests, events and enum entries.
  </description>

  <interface name="lamina_wm_v1" version="1">
    <description summary="the window manager">
      After binding, the client gets permissions, animator_scale and one display
      event for each display that it may use.
    </description>

    <enum name="error">
      <entry name="role" value="0" summary="the surface has another role, or a live window object"/>
      <entry name="already_extended" value="1" summary="the toplevel has a lamina_toplevel_v1"/>
    </enum>

    <enum name="refusal">
      <entry name="bad_app_token" value="1" summary="-1: the type needs a token of its kind"/>
      <entry name="bad_subwindow_token" value="2" summary="-2: the parent is unknown or a sub-window"/>
      <entry name="not_app_token" value="3" summary="-3: the token is no activity"/>
      <entry name="app_exiting" value="4" summary="-4: the activity is finishing"/>
      <entry name="duplicate_add" value="5" summary="-5: added already"/>
      <entry name="multiple_singleton" value="7" summary="-7: the display has one already"/>
      <entry name="permission_denied" value="8" summary="-8: a permission is missing or a limit reached"/>
      <entry name="invalid_display" value="9" summary="-9: the display is missing or unsuitable"/>
      <entry name="invalid_type" value="10" summary="-10: the type cannot be added here"/>
      <entry name="invalid_user" value="11" summary="-11: may not act for that user"/>
    </enum>

    <enum name="display_flags" bitfield="true">
      <entry name="default" value="1" summary="the default display"/>
      <entry name="presentation" value="2" summary="takes presentation windows"/>
      <entry name="private" value="4" summary="takes private-presentation windows; only its owner sees it"/>
      <entry name="secure" value="8" summary="shows secure windows; no virtual display does"/>
      <entry name="virtual" value="16" summary="has no panel"/>
    </enum>

    <enum name="activity_flags" bitfield="true">
      <entry name="home" value="1" summary="the display's home; needs manage-tasks"/>
      <entry name="translucent" value="2" summary="what is below stays visible"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="release the global">Objects made from it stay valid.</description>
    </request>

    <request name="get_window">
      <description summary="give a surface the window role">
        The window does not exist in the model until lamina_window_v1.add.
      </description>
      <arg name="id" type="new_id" interface="lamina_window_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>

    <request name="extend_toplevel">
      <description summary="give an xdg_toplevel flags and a soft-input mode">
        The surface keeps its xdg_toplevel role.
      </description>
      <arg name="id" type="new_id" interface="lamina_toplevel_v1"/>
      <arg name="toplevel" type="object" interface="xdg_toplevel"/>
    </request>

    <request name="start_activity">
      <description summary="start an activity">
        With a caller, the activity goes on top of the caller's task. Without one
        it starts a task, or takes over the activity that was launched for this
        process. Answered by lamina_activity_v1.started or refused.
      </description>
      <arg name="id" type="new_id" interface="lamina_activity_v1"/>
      <arg name="app_id" type="string"/>
      <arg name="caller" type="object" interface="lamina_activity_v1" allow-null="true"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="flags" type="uint" enum="activity_flags"/>
    </request>

    <request name="add_token">
      <description summary="add a window token">
        Needs manage-app-tokens. Answered by lamina_token_v1.added or refused.
      </description>
      <arg name="id" type="new_id" interface="lamina_token_v1"/>
      <arg name="window_type" type="int"/>
      <arg name="display" type="string" allow-null="true"/>
    </request>

    <request name="remove_token">
      <description summary="remove a window token and its windows">
        Needs manage-app-tokens. Does nothing without it, or for an unknown handle.
      </description>
      <arg name="handle" type="string"/>
    </request>

    <request name="create_window_context">
      <description summary="bind a display and a window type">
        A window added with the context goes to its display, and is refused with
        invalid_type if it has another type and is no sub-window.
      </description>
      <arg name="id" type="new_id" interface="lamina_window_context_v1"/>
      <arg name="window_type" type="int"/>
      <arg name="display" type="string" allow-null="true"/>
    </request>

    <request name="create_virtual_display">
      <description summary="create a display that has no panel">
        Anyone may create a private display. A public one, which takes
        presentations, needs manage-displays; a mirror needs capture-screen.
        Answered by lamina_virtual_display_v1.created or refused.
      </description>
      <arg name="id" type="new_id" interface="lamina_virtual_display_v1"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="flags" type="uint" enum="display_flags" summary="private or presentation"/>
      <arg name="mirror" type="string" allow-null="true" summary="a display to show while it has no windows"/>
    </request>

    <request name="show_toast">
      <description summary="queue a text toast">
        Toasts show one at a time. One that exceeds the app's limits is dropped.
      </description>
      <arg name="text" type="string"/>
      <arg name="long" type="uint" summary="0 for 2 s, 1 for 3.5 s"/>
    </request>

    <event name="permissions">
      <description summary="what the session holds">Sent again when a config reload changes it.</description>
      <arg name="names" type="string" summary="comma-separated"/>
    </event>

    <event name="animator_scale">
      <description summary="how much to stretch animations">0 means no animation.</description>
      <arg name="scale" type="fixed"/>
    </event>

    <event name="display">
      <description summary="a display appeared or changed"/>
      <arg name="name" type="string"/>
      <arg name="width" type="int" summary="after rotation"/>
      <arg name="height" type="int" summary="after rotation"/>
      <arg name="scale" type="fixed"/>
      <arg name="rotation" type="uint" summary="degrees clockwise"/>
      <arg name="flags" type="uint" enum="display_flags"/>
    </event>

    <event name="display_removed">
      <description summary="a display went away"/>
      <arg name="name" type="string"/>
    </event>
  </interface>

  <interface name="lamina_window_v1" version="1">
    <description summary="a typed window">
      The set requests edit pending layout parameters; add and update submit
      them. After added comes a first configure. The window has drawn once its
      surface is committed with a buffer, which is shown from the frame's top
      left corner and clipped to the frame. Input arrives through wl_seat, and
      the scale through wp_fractional_scale_v1.

      A window that was refused or removed may be added again.
    </description>

    <enum name="inset_type" bitfield="true">
      <entry name="status_bars" value="1"/>
      <entry name="navigation_bars" value="2"/>
      <entry name="ime" value="8"/>
      <entry name="cutout" value="128"/>
    </enum>

    <enum name="side" bitfield="true">
      <entry name="left" value="1"/>
      <entry name="top" value="2"/>
      <entry name="right" value="4"/>
      <entry name="bottom" value="8"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="remove the window and release the object"/>
    </request>

    <request name="set_type">
      <description summary="set the type">The default is application (2). An update may not change it.</description>
      <arg name="window_type" type="int"/>
    </request>

    <request name="set_token">
      <description summary="set the activity or window token">Read by add only.</description>
      <arg name="handle" type="string" allow-null="true"/>
    </request>

    <request name="set_parent">
      <description summary="set a sub-window's parent">Read by add only.</description>
      <arg name="handle" type="string" allow-null="true"/>
    </request>

    <request name="set_display">
      <description summary="choose the display">
        Read by add only. A token's or a parent's display overrides it.
      </description>
      <arg name="name" type="string" allow-null="true"/>
    </request>

    <request name="set_context">
      <description summary="add through a window context">Read by add only.</description>
      <arg name="context" type="object" interface="lamina_window_context_v1" allow-null="true"/>
    </request>

    <request name="set_user">
      <description summary="act for another user">Read by add only. Needs interact-across-users.</description>
      <arg name="uid" type="uint"/>
    </request>

    <request name="set_size">
      <description summary="set the size">-1, the default, matches the parent frame; -2 wraps the content.</description>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>

    <request name="set_gravity">
      <description summary="set the gravity">0, the default, centres.</description>
      <arg name="gravity" type="uint"/>
    </request>

    <request name="set_offset">
      <description summary="move in from the edges that gravity names"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </request>

    <request name="set_margins">
      <description summary="add a share of the parent frame to the offset"/>
      <arg name="horizontal" type="int" summary="millionths of its width"/>
      <arg name="vertical" type="int" summary="millionths of its height"/>
    </request>

    <request name="set_alpha">
      <description summary="set the opacity"/>
      <arg name="alpha" type="uint" summary="millionths; the default is opaque"/>
    </request>

    <request name="set_dim_amount">
      <description summary="set how dark dim-behind is"/>
      <arg name="amount" type="uint" summary="millionths; the default is black"/>
    </request>

    <request name="set_flags">
      <description summary="set the flags">
        Unknown bits are ignored. So are show-when-locked, turn-screen-on,
        slippery and hide-non-system-overlay-windows without their permissions.
        Two private flags are Lamina's own: a window with 0x40000000 is hidden
        while the screen is locked, and a keyguard with 0x80000000 unlocks if
        its client dies.
      </description>
      <arg name="flags" type="uint"/>
      <arg name="private_flags" type="uint"/>
    </request>

    <request name="set_soft_input_mode">
      <description summary="set how the window gets along with the keyboard"/>
      <arg name="mode" type="uint" summary="state in bits 0 to 3, adjustment in bits 4 to 7"/>
    </request>

    <request name="set_fit_insets">
      <description summary="choose the insets that the frame stays clear of"/>
      <arg name="types" type="uint" enum="inset_type"/>
      <arg name="sides" type="uint" enum="side"/>
      <arg name="ignore_visibility" type="uint" summary="1 to stay clear of hidden bars too"/>
    </request>

    <request name="unset_fit_insets">
      <description summary="return to the default for the type and flags"/>
    </request>

    <request name="set_provided_insets">
      <description summary="keep lower windows out of a strip along an edge">
        Needs status-bar-service, except on an input method. With no edge, the
        default, a status bar, navigation bar or input method provides its frame.
        Application windows and sub-windows provide none.
      </description>
      <arg name="edge" type="uint" enum="side" summary="one side, or none"/>
      <arg name="size" type="int"/>
    </request>

    <request name="set_cutout_mode">
      <description summary="say when the window may extend into the cutout"/>
      <arg name="mode" type="uint" summary="0 default, 1 short edges, 2 never, 3 always"/>
    </request>

    <request name="set_orientation">
      <description summary="ask for a display orientation"/>
      <arg name="orientation" type="int" summary="Android's screen orientation; -1 for none"/>
    </request>

    <request name="set_hide_timeout">
      <description summary="set how long a toast shows">Read by add only.</description>
      <arg name="milliseconds" type="uint" summary="at most 4100; 0 for the default"/>
    </request>

    <request name="set_title">
      <description summary="set the title"/>
      <arg name="title" type="string"/>
    </request>

    <request name="add">
      <description summary="add the window">Answered by added or refused.</description>
    </request>

    <request name="update">
      <description summary="apply the pending parameters">
        A refused update leaves the window as it was. Does nothing unless the window is added.
      </description>
    </request>

    <request name="relayout">
      <description summary="report the measured size and the view's visibility">
        The measured size replaces the requested one on each axis that does not
        match the parent. Always answered by a configure if the window is added.
      </description>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="visible" type="uint" summary="0 hides the window without removing it"/>
    </request>

    <request name="remove">
      <description summary="remove the window and its sub-windows">
        No removed event follows for this window. Removing the session's last
        keyguard window unlocks the screen, if adding one locked it.
      </description>
    </request>

    <request name="answer_back">
      <description summary="answer a back event">
        Back that is not handled removes a sub-window or a dialog. For a main window
        it finishes the activity, unless that is the last one of home.
      </description>
      <arg name="serial" type="uint"/>
      <arg name="handled" type="uint"/>
    </request>

    <request name="pong">
      <description summary="answer a ping"/>
      <arg name="serial" type="uint"/>
    </request>

    <request name="hide_keyboard">
      <description summary="close the on-screen keyboard">Does nothing unless the window has focus.</description>
    </request>

    <event name="added">
      <description summary="the window was added"/>
      <arg name="handle" type="string" summary="for a sub-window's set_parent"/>
    </event>

    <event name="refused">
      <description summary="an add or an update was refused"/>
      <arg name="code" type="int" summary="a lamina_wm_v1.refusal, negated"/>
      <arg name="reason" type="string"/>
    </event>

    <event name="insets">
      <description summary="what covers the frame's edges">
        Precedes a configure, once for each type that overlaps the frame. A type
        that is not sent covers nothing.
      </description>
      <arg name="inset_type" type="uint" enum="inset_type"/>
      <arg name="left" type="int"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
    </event>

    <event name="configure">
      <description summary="the frame or its insets changed">
        The frame is in the display's coordinates. The available size is the
        parent frame's: measure wrapped content against it.
      </description>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="available_width" type="int"/>
      <arg name="available_height" type="int"/>
    </event>

    <event name="focus">
      <description summary="the window gained or lost focus"/>
      <arg name="focused" type="uint"/>
    </event>

    <event name="visibility">
      <description summary="the window came onto the screen or left it">It starts out not visible.</description>
      <arg name="visible" type="uint"/>
    </event>

    <event name="outside_touch">
      <description summary="a touch or click went down outside the window">
        Sent with watch-outside-touch, and to a touch-modal window that takes a
        touch beyond its frame. The position is relative to the frame, or 0, 0
        if the touch went to another app.
      </description>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </event>

    <event name="back">
      <description summary="the user went back">Answer with answer_back.</description>
      <arg name="serial" type="uint"/>
    </event>

    <event name="ping">
      <description summary="check that the client answers">
        A client that sends no pong for 5 s is marked as not responding.
      </description>
      <arg name="serial" type="uint"/>
    </event>

    <event name="removed">
      <description summary="the compositor removed the window">
        Its token, parent, display or permission went away, the user closed it,
        or a toast ran out.
      </description>
      <arg name="reason" type="string"/>
    </event>
  </interface>

  <interface name="lamina_toplevel_v1" version="1">
    <description summary="window parameters for an xdg_toplevel">
      Each request takes effect at once, and may come before the first commit.
    </description>

    <request name="destroy" type="destructor">
      <description summary="return the toplevel to its defaults"/>
    </request>

    <request name="set_flags">
      <description summary="set the flags">As lamina_window_v1.set_flags.</description>
      <arg name="flags" type="uint"/>
      <arg name="private_flags" type="uint"/>
    </request>

    <request name="set_soft_input_mode">
      <description summary="set the soft-input mode">As lamina_window_v1.set_soft_input_mode.</description>
      <arg name="mode" type="uint"/>
    </request>

    <request name="set_orientation">
      <description summary="ask for a display orientation">As lamina_window_v1.set_orientation.</description>
      <arg name="orientation" type="int"/>
    </request>

    <event name="added">
      <description summary="the toplevel's window was added"/>
      <arg name="handle" type="string" summary="for a sub-window's set_parent"/>
    </event>

    <event name="refused">
      <description summary="a change was refused"/>
      <arg name="code" type="int" summary="a lamina_wm_v1.refusal, negated"/>
      <arg name="reason" type="string"/>
    </event>
  </interface>

  <interface name="lamina_activity_v1" version="1">
    <description summary="an activity: the token of application windows"/>

    <enum name="state">
      <entry name="stopped" value="0" summary="not on the screen"/>
      <entry name="paused" value="1" summary="on the screen, but not in front"/>
      <entry name="resumed" value="2" summary="in front on its display"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="finish the activity and forget its handle">
        Adds with the handle are then refused with bad_app_token.
      </description>
    </request>

    <request name="finish">
      <description summary="take the activity out of its task and remove its windows">
        Until destroy, adds with its handle are refused with app_exiting.
      </description>
    </request>

    <request name="set_orientation">
      <description summary="ask for a display orientation">As lamina_window_v1.set_orientation.</description>
      <arg name="orientation" type="int"/>
    </request>

    <request name="enter_picture_in_picture">
      <description summary="pin the activity's task">Does nothing unless the activity is on the screen.</description>
    </request>

    <event name="started">
      <description summary="the activity exists">A state event follows.</description>
      <arg name="handle" type="string" summary="for lamina_window_v1.set_token"/>
    </event>

    <event name="refused">
      <description summary="the activity was not started"/>
      <arg name="code" type="int" summary="a lamina_wm_v1.refusal, negated"/>
      <arg name="reason" type="string"/>
    </event>

    <event name="state">
      <description summary="the activity's state changed"/>
      <arg name="state" type="uint" enum="state"/>
    </event>

    <event name="finished">
      <description summary="the activity was finished">By finish, by back, or with its task.</description>
    </event>
  </interface>

  <interface name="lamina_token_v1" version="1">
    <description summary="a window token that this session added">
      The token stays, with or without windows, until lamina_wm_v1.remove_token
      or until the session ends.
    </description>

    <request name="destroy" type="destructor">
      <description summary="release the object, leaving the token"/>
    </request>

    <event name="added">
      <description summary="the token exists"/>
      <arg name="handle" type="string"/>
    </event>

    <event name="refused">
      <description summary="the token was not added"/>
      <arg name="code" type="int" summary="a lamina_wm_v1.refusal, negated"/>
      <arg name="reason" type="string"/>
    </event>
  </interface>

  <interface name="lamina_window_context_v1" version="1">
    <description summary="a display and a window type"/>

    <request name="destroy" type="destructor">
      <description summary="release the context, leaving its windows"/>
    </request>
  </interface>

  <interface name="lamina_virtual_display_v1" version="1">
    <description summary="a display that has no panel">
      It appears as a wl_output to the clients that may use it.
    </description>

    <request name="destroy" type="destructor">
      <description summary="remove the display">
        Tasks on a public one move to the default display; everything else on it is removed.
      </description>
    </request>

    <request name="capture">
      <description summary="draw the display into a buffer">
        The buffer is wl_shm, ARGB8888 or XRGB8888; the picture is scaled to fit it.
        Secure windows are black. Answered by captured.
      </description>
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>

    <event name="created">
      <description summary="the display exists"/>
      <arg name="name" type="string"/>
    </event>

    <event name="refused">
      <description summary="the display was not created, or was taken away"/>
      <arg name="code" type="int" summary="a lamina_wm_v1.refusal, negated"/>
      <arg name="reason" type="string"/>
    </event>

    <event name="captured">
      <description summary="a capture ended"/>
      <arg name="success" type="uint" summary="0 if the buffer is unsuitable or the display gone"/>
    </event>
  </interface>
</protocol>
