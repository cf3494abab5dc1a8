//! Child processes and services.
