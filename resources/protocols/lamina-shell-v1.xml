<?xml version="1.0" encoding="UTF-8"?>
<protocol name="lamina_shell_v1">
  <copyright>
    Copyright 2026 The Lamina developers. Under the MIT licence: see LICENSE.
  </copyright>

  <description summary="tasks and navigation for a system UI">
    What a launcher, a navigation bar and a recents screen need beyond windows.
    The global is visible to clients that hold manage-tasks.
  </description>

  <interface name="lamina_shell_v1" version="3">
    <description summary="the task list and the navigation keys">
      After binding, the client gets a task event for every task, least recently
      used first, and then done. Later changes come the same way. A request that
      names an unknown task does nothing, and neither does one that would change
      tasks while the screen is locked. Tasks on a dedicated display are not listed.
    </description>

    <enum name="task_flags" bitfield="true">
      <entry name="focused" value="1"/>
      <entry name="visible" value="2"/>
      <entry name="home" value="4"/>
      <entry name="secure" value="8" summary="its main window is secure"/>
      <entry name="not_responding" value="16"/>
      <entry name="minimized" value="32"/>
    </enum>

    <enum name="mode">
      <entry name="fullscreen" value="1"/>
      <entry name="pinned" value="2"/>
      <entry name="split_primary" value="3"/>
      <entry name="split_secondary" value="4"/>
      <entry name="freeform" value="5"/>
    </enum>

    <enum name="device_state" bitfield="true" since="3">
      <entry name="locked" value="1"/>
      <entry name="holds_lock" value="2" summary="this client is to show the lock screen"/>
      <entry name="dark" value="4" summary="none of the user's screens is on"/>
      <entry name="can_auto_rotate" value="8" summary="there is a sensor, and a display that follows it"/>
      <entry name="rotation_locked" value="16"/>
    </enum>

    <enum name="system_key" since="3">
      <entry name="volume_up" value="0"/>
      <entry name="volume_down" value="1"/>
      <entry name="mute" value="2"/>
      <entry name="brightness_up" value="3"/>
      <entry name="brightness_down" value="4"/>
      <entry name="power_menu" value="5"/>
      <entry name="shade" value="6" summary="open the notification shade, or close it"/>
      <entry name="search" value="7" summary="open the search for apps, or close it"/>
    </enum>

    <request name="destroy" type="destructor">
      <description summary="release the global"/>
    </request>

    <request name="back">
      <description summary="go back"/>
    </request>

    <request name="home">
      <description summary="go home"/>
    </request>

    <request name="recents">
      <description summary="press recents">Every shell then gets recents_pressed.</description>
    </request>

    <request name="activate_task">
      <description summary="bring a task to the front"/>
      <arg name="task" type="uint"/>
    </request>

    <request name="close_task">
      <description summary="close a task"/>
      <arg name="task" type="uint"/>
      <arg name="force" type="uint" summary="0 asks its windows to close; 1 disconnects the client"/>
    </request>

    <request name="set_task_mode">
      <description summary="change a task's windowing mode">
        split_primary puts the most recent other task in the second half.
      </description>
      <arg name="task" type="uint"/>
      <arg name="mode" type="uint" enum="mode"/>
    </request>

    <request name="launch">
      <description summary="start a program with a starting window">No shell interprets the arguments.</description>
      <arg name="argv" type="array" summary="each argument followed by a NUL byte"/>
      <arg name="name" type="string" summary="shown on the starting window"/>
      <arg name="icon" type="string" allow-null="true" summary="an icon name or an absolute path"/>
      <arg name="directory" type="string" allow-null="true" summary="the working directory"/>
    </request>

    <request name="capture_task">
      <description summary="draw a task's thumbnail">
        Needs capture-screen. The buffer is wl_shm, ARGB8888 or XRGB8888; the task
        is scaled to fit it. Secure windows are black. Answered by task_captured.
      </description>
      <arg name="task" type="uint"/>
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>

    <request name="handle_toasts">
      <description summary="draw text toasts">
        From now on this client gets the toast event. While no client does, the
        compositor draws text toasts itself.
      </description>
    </request>

    <request name="set_display" since="2">
      <description summary="choose the display that requests act on">
        From now on back, home, recents and launch act on this display, and do
        nothing while it is not one of the user's. With null, as at first, they
        act on the display that was last touched. A bar should name its own,
        since another display may be touched while its button is held.
      </description>
      <arg name="name" type="string" allow-null="true"/>
    </request>

    <request name="handle_lock" since="3">
      <description summary="be the lock screen">
        Needs control-keyguard. From now on this client holds any lock that no
        other does, and hears of it as holds_lock. It should then keep a
        keyguard window on each display. Removing those unlocks nothing. A
        client that locks through ext-session-lock takes the lock over.
      </description>
    </request>

    <request name="unlock" since="3">
      <description summary="end the lock that this client holds"/>
    </request>

    <request name="set_rotation_lock" since="3">
      <description summary="keep the displays as they are turned, or follow the sensor again"/>
      <arg name="locked" type="uint"/>
    </request>

    <request name="toggle_keyboard" since="3">
      <description summary="show the on-screen keyboard, or hide it"/>
    </request>

    <request name="turn_to_process" since="3">
      <description summary="let a process come forward, as for a tap on its notification">
        It may open a window in front for the next seconds. Answered by
        activation_token.
      </description>
      <arg name="pid" type="int"/>
      <arg name="raise" type="uint" summary="1 also raises its most recent task"/>
    </request>

    <request name="minimize_task" since="3">
      <description summary="put a task out of sight until it is activated"/>
      <arg name="task" type="uint"/>
    </request>

    <request name="get_icon" since="3">
      <description summary="ask for the icon that a task's main window has given itself">
        Answered, in order, by any number of icon_pixels and then icon.
      </description>
      <arg name="task" type="uint"/>
    </request>

    <event name="task">
      <description summary="a task appeared or changed"/>
      <arg name="task" type="uint"/>
      <arg name="app_id" type="string"/>
      <arg name="title" type="string"/>
      <arg name="display" type="string"/>
      <arg name="mode" type="uint" enum="mode"/>
      <arg name="flags" type="uint" enum="task_flags"/>
      <arg name="width" type="int" summary="of its main window"/>
      <arg name="height" type="int" summary="of its main window"/>
      <arg name="last_used" type="uint" summary="larger for a task that was used more recently"/>
    </event>

    <event name="task_removed">
      <description summary="a task went away"/>
      <arg name="task" type="uint"/>
    </event>

    <event name="done">
      <description summary="the task list is consistent"/>
    </event>

    <event name="task_captured">
      <description summary="a capture_task ended">Captures are answered in order.</description>
      <arg name="task" type="uint"/>
      <arg name="success" type="uint"/>
    </event>

    <event name="home_pressed">
      <description summary="the user went home">The compositor has raised home already.</description>
    </event>

    <event name="recents_pressed">
      <description summary="the user asked for recents">Show them, or hide them if they show.</description>
    </event>

    <event name="toast">
      <description summary="show a text toast">
        Add a toast window under the token. It is removed with the token when its time is up.
      </description>
      <arg name="token" type="string"/>
      <arg name="text" type="string"/>
    </event>

    <event name="pressed_on" since="2">
      <description summary="the display of the next event">Comes just before each home_pressed and recents_pressed.</description>
      <arg name="display" type="string"/>
    </event>

    <event name="device_state" since="3">
      <description summary="the lock, the screen or the rotation lock changed">It also comes after binding.</description>
      <arg name="state" type="uint" enum="device_state"/>
    </event>

    <event name="system_key" since="3">
      <description summary="the user asked for something that the system UI does">pressed_on comes just before it.</description>
      <arg name="key" type="uint" enum="system_key"/>
    </event>

    <event name="recents_pulled" since="3">
      <description summary="a finger is swiping up from a display's bottom edge">
        If the swipe ends in home or recents, that event comes before the one
        with no display.
      </description>
      <arg name="display" type="string" allow-null="true" summary="null once the finger has gone"/>
      <arg name="y" type="int"/>
    </event>

    <event name="activation_token" since="3">
      <description summary="an xdg-activation token to hand to that process">Tokens come in order.</description>
      <arg name="token" type="string"/>
    </event>

    <event name="switching" since="3">
      <description summary="the user is walking through the tasks, as with Alt+Tab">
        It comes for each step, after pressed_on, and with no tasks when the walk ends.
      </description>
      <arg name="tasks" type="array" summary="up to 64 task ids around the chosen one, in the walk's order"/>
      <arg name="chosen" type="uint"/>
    </event>

    <event name="alarm_rang" since="3">
      <description summary="a window with turn_screen_on has come forward">Close whatever would cover it.</description>
    </event>

    <event name="bell" since="3">
      <description summary="an app has rung the bell">Each is heard at most four times a second.</description>
      <arg name="task" type="uint" summary="0 if it has none that is listed"/>
    </event>

    <event name="icon_changed" since="3">
      <description summary="a task has a new icon of its own, or none any more">
        It is not sent again for that task until get_icon has asked.
      </description>
      <arg name="task" type="uint"/>
    </event>

    <event name="icon_pixels" since="3">
      <description summary="the next part of an icon's pixels">
        Together they are a square of at most 64 pixels a side, in premultiplied RGBA bytes.
      </description>
      <arg name="bytes" type="array"/>
    </event>

    <event name="icon" since="3">
      <description summary="the end of the answer to get_icon">With no name and no pixels, there is no icon.</description>
      <arg name="task" type="uint"/>
      <arg name="name" type="string" allow-null="true" summary="in the icon theme, to be preferred to the pixels"/>
    </event>
  </interface>
</protocol>
