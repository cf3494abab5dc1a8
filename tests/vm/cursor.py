"""A Wayland app with a blue window and a square green cursor, whose hotspot is in its middle.

Usage: cursor.py SIDE STRIDE SHOWN. The buffer has SIDE pixels each way and STRIDE bytes a row, and a
viewport shows the SHOWN pixels each way at its top left.
"""

import os
import socket
import struct
import sys
from itertools import count, takewhile

WINDOW = (640, 480)
BLUE, GREEN = 0xFF0000FF, 0xFF00FF00
ARGB8888 = 0

side, stride, shown = map(int, sys.argv[1:])
wire = socket.socket(socket.AF_UNIX)
wire.connect(os.path.join(os.environ["XDG_RUNTIME_DIR"], os.environ["WAYLAND_DISPLAY"]))
ids = count(2)


def send(target: int, request: int, *arguments: int | bytes, fds: tuple[int, ...] = ()) -> None:
    body = b"".join(a if isinstance(a, bytes) else struct.pack("I", a) for a in arguments)
    socket.send_fds(wire, [struct.pack("IHH", target, request, len(body) + 8) + body], fds)


def create(target: int, request: int, *arguments: int, fds: tuple[int, ...] = ()) -> int:
    created = next(ids)
    send(target, request, created, *arguments, fds=fds)
    return created


def receive() -> tuple[int, int, bytes]:
    target, event, length = struct.unpack("IHH", wire.recv(8, socket.MSG_WAITALL))
    body = wire.recv(length - 8, socket.MSG_WAITALL) if length > 8 else b""
    if (target, event) == (1, 0):
        sys.exit(f"protocol error: {body!r}")
    return target, event, body


registry, done = create(1, 1), create(1, 0)
offered = {
    body[8:-4].rstrip(bytes(1)).decode(): body[:-4]
    for _, _, body in takewhile(lambda message: message[0] != done, iter(receive, None))
}


def bind(interface: str) -> int:
    bound = next(ids)
    send(registry, 0, offered[interface], 1, bound)
    return bound


def paint(surface: int, width: int, height: int, stride: int, color: int) -> None:
    file = os.memfd_create("pixels")
    length = os.write(file, struct.pack("I", color) * (stride // 4 * height))
    pool = create(shm, 0, length, fds=(file,))
    os.close(file)
    send(surface, 1, create(pool, 0, 0, width, height, stride, ARGB8888), 0, 0)
    send(surface, 2, 0, 0, width, height)
    send(surface, 6)


compositor, shm, shell = bind("wl_compositor"), bind("wl_shm"), bind("xdg_wm_base")
pointer = create(bind("wl_seat"), 0)
cursor, surface = create(compositor, 0), create(compositor, 0)
send(create(bind("wp_viewporter"), 1, cursor), 1, 0, 0, shown * 256, shown * 256)
window = create(shell, 2, surface)
create(window, 1)
send(surface, 6)

while True:
    target, event, body = receive()
    if target == shell:
        send(shell, 3, body)
    elif target == window:
        send(window, 4, body)
        paint(surface, *WINDOW, WINDOW[0] * 4, BLUE)
    elif (target, event) == (pointer, 0):
        send(pointer, 0, body[:4], cursor, shown // 2, shown // 2)
        paint(cursor, side, side, stride, GREEN)
        print("entered", flush=True)
