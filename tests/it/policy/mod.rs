//! Display policy.
