//! The bundled shell.
