"""probe.py's window, with a white video of 256x128 at 200, 200 that plays without end.

Usage: video.py CARD xrgb|nv12|wl_drm. The video is in the card's dumb buffers; the last kind sends them through wl_drm.
"""

import os
import sys
import time

from probe import XRGB8888_DRM, Probe, dumb_buffer, say

WIDTH, HEIGHT, LEFT, TOP = 256, 128, 200, 200
NV12 = 0x3231564E
WHITE_LUMA, NO_CHROMA = 235, 128


class Video:
    def __init__(self, probe: Probe, card: int, kind: str) -> None:
        self.wire = wire = probe.wire
        self.buffers = [self.buffer(probe, card, kind) for _ in range(2)]
        self.surface = wire.create(probe.bind("wl_compositor", 1), 0)
        role = wire.create(probe.bind("wl_subcompositor", 1), 1, self.surface, probe.surface)
        wire.send(role, 1, LEFT, TOP)
        wire.send(role, 5)
        self.on_frame()

    def buffer(self, probe: Probe, card: int, kind: str) -> int:
        wire = self.wire
        if kind == "nv12":
            pixels, stride, file = dumb_buffer(card, WIDTH, HEIGHT * 3 // 2, 8)
            luma = stride * HEIGHT
            pixels[: luma * 3 // 2] = bytes([WHITE_LUMA]) * luma + bytes([NO_CHROMA]) * (luma // 2)
            code, offsets = NV12, [0, luma]
        else:
            pixels, stride, file = dumb_buffer(card, WIDTH, HEIGHT, 32)
            pixels[: stride * HEIGHT] = b"\xff" * (stride * HEIGHT)
            code, offsets = XRGB8888_DRM, [0]
        if kind == "wl_drm":
            drm = probe.bind("wl_drm", 2, lambda event, body: say("device", body[4:]) if event == 0 else None)
            buffer = wire.new()
            wire.send(drm, 3, buffer, WIDTH, HEIGHT, code, 0, stride, 0, 0, 0, 0, fd=file)
            return buffer
        params = wire.create(probe.bind("zwp_linux_dmabuf_v1", 3), 1)
        for plane, offset in enumerate(offsets):
            wire.send(params, 1, plane, offset, stride, 0, 0, fd=file)
        return wire.create(params, 3, WIDTH, HEIGHT, code, 0)

    def on_frame(self, *_: object) -> None:
        # An emulated guest has no time for more.
        time.sleep(0.05)
        self.buffers.reverse()
        self.wire.send(self.surface, 1, self.buffers[0], 0, 0)
        self.wire.send(self.surface, 2, 0, 0, WIDTH, HEIGHT)
        self.wire.create(self.surface, 3, handler=self.on_frame)
        self.wire.send(self.surface, 6)


window = Probe(None, blinks=False)
video = Video(window, os.open(sys.argv[1], os.O_RDWR), sys.argv[2])
while True:
    window.wire.dispatch()
