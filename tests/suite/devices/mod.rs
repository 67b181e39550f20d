//! What `docs/devices.md` describes.

mod events;
mod families;
mod over_time;
mod regions;
mod starts;
