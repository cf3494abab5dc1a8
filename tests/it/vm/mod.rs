//! The DRM back end, in a virtual machine.
