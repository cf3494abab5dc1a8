"""A window that a file can be dragged from, and that prints what is dropped on it: carrier.py TITLE URI"""

import sys

import gi  # type: ignore[import-not-found]

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, Gtk  # type: ignore[import-not-found]

title, uri = sys.argv[1:]
window = Gtk.Window(title=title, default_width=200, default_height=150)
area = Gtk.EventBox()
area.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], Gdk.DragAction.COPY)
area.drag_source_add_uri_targets()
area.drag_dest_set(Gtk.DestDefaults.ALL, [], Gdk.DragAction.COPY)
area.drag_dest_add_uri_targets()


def say(text: str) -> None:
    print(text, flush=True)


def on_begin(_area: object, context: Gdk.DragContext) -> None:
    say("began")
    context.connect("action-changed", lambda _, action: say("accepted") if action else None)


area.connect("drag-begin", on_begin)
area.connect("drag-data-get", lambda _area, _context, data, *_: data.set_uris([uri]))
area.connect("drag-data-received", lambda _area, _context, _x, _y, data, *_: say(f"got {data.get_uris()[0]}"))
area.connect("drag-failed", lambda *_: say("failed"))
area.connect("drag-end", lambda *_: say("ended"))
window.add(area)
window.connect("destroy", Gtk.main_quit)
window.show_all()
Gtk.main()
