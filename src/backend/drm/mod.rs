//! DRM/KMS and libinput.
