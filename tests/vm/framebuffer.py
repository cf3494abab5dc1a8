"""Counts the pixels of one colour in a framebuffer of the first card. Usage, as root: framebuffer.py ID AARRGGBB"""

import fcntl
import mmap
import os
import struct
import sys

GET_FRAMEBUFFER, MAP_DUMB = 0xC01C64AD, 0xC01064B3

card = os.open("/dev/dri/card0", os.O_RDWR)
answer = fcntl.ioctl(card, GET_FRAMEBUFFER, struct.pack("I24x", int(sys.argv[1])))
height, stride, handle = struct.unpack("8xII8xI", answer)
(offset,) = struct.unpack("8xQ", fcntl.ioctl(card, MAP_DUMB, struct.pack("I12x", handle)))
pixels = mmap.mmap(card, stride * height, offset=offset)
print(memoryview(pixels).cast("I").tolist().count(int(sys.argv[2], 16)))
