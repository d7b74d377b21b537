//! The built-in policies. Internal to `tagc`.
