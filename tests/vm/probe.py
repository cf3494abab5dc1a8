"""A Wayland app that shows a known picture and prints the input that it gets.

The picture is blue, with a red 20x20 square centred on 100, 60. Given a DRM device, the app draws
into a dumb buffer of that device and hands it over as a dmabuf; otherwise it uses shared memory.
With --blink, its top left pixel keeps changing between green and blue. With --capture, it then has
the screen copied into a dmabuf by each capture protocol, and prints the colours of the square and of what lies beside it.
"""

import fcntl
import mmap
import os
import socket
import struct
import sys
import time
from collections.abc import Callable

Handler = Callable[[int, bytes], None]

XRGB8888_SHM, XRGB8888_DRM = 1, 0x34325258
CREATE_DUMB, MAP_DUMB, PRIME_HANDLE_TO_FD = 0xC02064B2, 0xC01064B3, 0xC00C642D
ZERO_COPY = 8
RED, GREEN, BLUE = (struct.pack("I", color) for color in (0xFFFF0000, 0xFF00FF00, 0xFF0000FF))


def say(*words: object) -> None:
    print(*words, flush=True)


def paint(pixels: mmap.mmap, stride: int, height: int) -> mmap.mmap:
    pixels[: stride * height] = BLUE * (stride // 4 * height)
    for y in range(50, 70):
        pixels[y * stride + 90 * 4 : y * stride + 110 * 4] = RED * 20
    return pixels


def dumb_buffer(card: int, width: int, height: int, bits: int) -> tuple[mmap.mmap, int, int]:
    """Its memory, its stride and a dmabuf of it."""

    def call(request: int, layout: str, *fields: int) -> tuple[int, ...]:
        return struct.unpack(layout, fcntl.ioctl(card, request, struct.pack(layout, *fields)))

    *_, handle, stride, length = call(CREATE_DUMB, "6IQ", height, width, bits, 0, 0, 0, 0)
    *_, offset = call(MAP_DUMB, "IIQ", handle, 0, 0)
    *_, file = call(PRIME_HANDLE_TO_FD, "IIi", handle, os.O_RDWR, 0)
    return mmap.mmap(card, length, offset=offset), stride, file


class Connection:
    def __init__(self) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(os.path.join(os.environ["XDG_RUNTIME_DIR"], os.environ["WAYLAND_DISPLAY"]))
        self.handlers: list[Handler | None] = [None, self.on_display]

    def on_display(self, event: int, body: bytes) -> None:
        if event == 0:
            sys.exit(f"protocol error: {body!r}")

    def new(self, handler: Handler | None = None) -> int:
        self.handlers.append(handler)
        return len(self.handlers) - 1

    def send(self, target: int, request: int, *arguments: int | bytes, fd: int | None = None) -> None:
        body = b"".join(a if isinstance(a, bytes) else struct.pack("I", a) for a in arguments)
        message = struct.pack("IHH", target, request, len(body) + 8) + body
        socket.send_fds(self.socket, [message], [] if fd is None else [fd])

    def create(self, target: int, request: int, *arguments: int, handler: Handler | None = None) -> int:
        created = self.new(handler)
        self.send(target, request, created, *arguments)
        return created

    def dispatch(self) -> None:
        header = self.socket.recv(8, socket.MSG_WAITALL)
        if not header:
            sys.exit("the compositor has gone")
        target, event, length = struct.unpack("IHH", header)
        body = self.socket.recv(length - 8, socket.MSG_WAITALL) if length > 8 else b""
        if target < len(self.handlers) and (handler := self.handlers[target]):
            handler(event, body)


class Probe:
    def __init__(self, card: str | None, blinks: bool, captures: bool = False) -> None:
        self.blinks, self.captures = blinks, captures
        self.card = os.open(card, os.O_RDWR) if card else None
        self.wire = wire = Connection()
        self.globals: dict[str, tuple[int, bytes]] = {}
        self.size = self.drawn = (0, 0)
        self.capabilities = 0
        self.registry = wire.create(1, 1, handler=self.on_registry)
        done: list[int] = []
        wire.create(1, 0, handler=lambda event, _: done.append(event))
        while not done:
            wire.dispatch()

        self.buffers = self.bind("zwp_linux_dmabuf_v1", 3) if card else self.bind("wl_shm", 1)
        self.presentation = self.bind("wp_presentation", 1)
        self.seat = self.bind("wl_seat", 5, self.on_seat)
        self.shell = self.bind("xdg_wm_base", 1, lambda _, serial: wire.send(self.shell, 3, serial))
        self.surface = wire.create(self.bind("wl_compositor", 1), 0)
        self.window = wire.create(self.shell, 2, self.surface, handler=self.on_configure)
        wire.create(self.window, 1, handler=self.on_toplevel)
        wire.send(self.surface, 6)

    def on_registry(self, event: int, body: bytes) -> None:
        if event == 0:
            name, length = struct.unpack_from("II", body)
            self.globals[body[8 : 7 + length].decode()] = (name, body[4:-4])

    def bind(self, interface: str, version: int, handler: Handler | None = None) -> int:
        bound = self.wire.new(handler)
        self.wire.send(self.registry, 0, *self.globals[interface], version, bound)
        return bound

    def on_seat(self, event: int, body: bytes) -> None:
        if event != 0:
            return
        (capabilities,) = struct.unpack("I", body)
        for request, handler in enumerate([self.on_pointer, self.on_keyboard, self.on_touch]):
            if capabilities & ~self.capabilities & 1 << request:
                self.wire.create(self.seat, request, handler=handler)
        self.capabilities = capabilities
        say("seat has", capabilities)

    def on_pointer(self, event: int, body: bytes) -> None:
        if event in (0, 2):
            say("pointer", *(fixed // 256 for fixed in struct.unpack("ii", body[-8:])))
        elif event == 3:
            say("button", *struct.unpack("II", body[8:]))

    def on_keyboard(self, event: int, body: bytes) -> None:
        if event == 3:
            say("key", *struct.unpack("II", body[8:]))

    def on_touch(self, event: int, body: bytes) -> None:
        if event == 0:
            say("down", *(fixed // 256 for fixed in struct.unpack("ii", body[-8:])))
        elif event in (1, 4):
            say("up" if event == 1 else "cancel")

    def on_toplevel(self, event: int, body: bytes) -> None:
        if event == 0:
            width, height = struct.unpack_from("ii", body)
            self.size = (max(width, 120), max(height, 80))

    def on_configure(self, _: int, serial: bytes) -> None:
        self.wire.send(self.window, 4, serial)
        if self.drawn != self.size:
            self.drawn = self.size
            self.buffer = self.shm_buffer(*self.size) if self.card is None else self.dmabuf(self.card, *self.size)
            self.wire.send(self.surface, 1, self.buffer, 0, 0)
            self.wire.send(self.surface, 2, 0, 0, *self.size)
            self.wire.send(self.presentation, 1, self.surface, self.wire.new(self.on_presented))
        if self.blinks:
            self.blinks = False
            self.wire.create(self.surface, 3, handler=self.on_frame)
        self.wire.send(self.surface, 6)

    def on_frame(self, *_: object) -> None:
        time.sleep(0.13)
        self.pixels[:4] = BLUE if self.pixels[:4] == GREEN else GREEN
        self.wire.send(self.surface, 1, self.buffer, 0, 0)
        self.wire.send(self.surface, 2, 0, 0, 1, 1)
        self.wire.create(self.surface, 3, handler=self.on_frame)
        self.wire.send(self.surface, 6)

    def on_presented(self, event: int, body: bytes) -> None:
        if event == 1:
            say("zero-copy" if struct.unpack("I", body[-4:])[0] & ZERO_COPY else "composed")
            if self.captures and self.card is not None:
                self.captures = False
                self.capture(self.card)
                self.copy_image(self.card)

    def capture(self, card: int) -> None:
        pixels, stride, file = dumb_buffer(card, *self.size, 32)
        buffer = self.share(file, stride, *self.size)

        def on_event(event: int, _: bytes) -> None:
            if event == 5:
                self.wire.send(frame, 0, buffer)
            elif event in (2, 3):
                say("captured", *(pixels[60 * stride + x * 4 :][:3][::-1].hex() for x in (100, 120)))

        manager = self.bind("zwlr_screencopy_manager_v1", 3)
        frame = self.wire.create(manager, 0, 0, self.bind("wl_output", 1), handler=on_event)

    def copy_image(self, card: int) -> None:
        pixels, stride, file = dumb_buffer(card, *self.size, 32)
        buffer = self.share(file, stride, *self.size)

        def on_frame(event: int, _: bytes) -> None:
            if event in (3, 4):
                say("copied", *(pixels[60 * stride + x * 4 :][:3][::-1].hex() for x in (100, 120)))

        def on_session(event: int, body: bytes) -> None:
            if event == 3 and struct.unpack_from("I", body)[0] == XRGB8888_DRM:
                frame = self.wire.create(session, 0, handler=on_frame)
                self.wire.send(frame, 1, buffer)
                self.wire.send(frame, 3)

        sources = self.bind("ext_output_image_capture_source_manager_v1", 1)
        source = self.wire.create(sources, 0, self.bind("wl_output", 1))
        session = self.wire.create(self.bind("ext_image_copy_capture_manager_v1", 1), 0, source, 0, handler=on_session)

    def shm_buffer(self, width: int, height: int) -> int:
        file, length = os.memfd_create("probe"), width * height * 4
        os.ftruncate(file, length)
        self.pixels = paint(mmap.mmap(file, length), width * 4, height)
        pool = self.wire.new()
        self.wire.send(self.buffers, 0, pool, length, fd=file)
        os.close(file)
        return self.wire.create(pool, 0, 0, width, height, width * 4, XRGB8888_SHM)

    def dmabuf(self, card: int, width: int, height: int) -> int:
        pixels, stride, file = dumb_buffer(card, width, height, 32)
        self.pixels = paint(pixels, stride, height)
        return self.share(file, stride, width, height)

    def share(self, file: int, stride: int, width: int, height: int) -> int:
        params = self.wire.create(self.buffers, 1)
        self.wire.send(params, 1, 0, 0, stride, 0, 0, fd=file)
        os.close(file)
        return self.wire.create(params, 3, width, height, XRGB8888_DRM, 0)


if __name__ == "__main__":
    device = next((word for word in sys.argv[1:] if word.startswith("/dev/")), None)
    probe = Probe(device, "--blink" in sys.argv, "--capture" in sys.argv)
    while True:
        probe.wire.dispatch()
