//! What `docs/devices.md` describes.

mod families;
