//! The bundled system UI.
