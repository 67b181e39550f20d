//! What `docs/devices.md` describes.

mod events;
mod families;
mod over_time;
mod particles;
mod regions;
mod starts;
mod storage;
