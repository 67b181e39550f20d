//! `escarp sensitivity`

use clap::Args;

use super::{Context, Delivery, Perform};
use crate::cli::numbers::split;
use crate::study::sensitivity::sensitivity;
use crate::study::{Halt, Threads};

#[derive(Debug, Args)]
pub struct Sensitivity {
    /// A param to take derivatives by; repeatable [default: all]
    #[arg(long, value_name = "NAME")]
    vary: Vec<String>,
}

impl Perform for Sensitivity {
    fn perform(&self, context: Context) -> Result<Delivery, Halt> {
        let params: Vec<String> =
            self.vary.iter().flat_map(|text| split(text, ',')).map(str::to_owned).collect();
        let (outlets, threads) = (context.outlets()?, Threads::one_for_each_core());
        let study = sensitivity(context.draft, context.changes.clone(), &params, threads, context.watch)?;
        Ok(outlets.deliver((&study).into()).at_least(context.exit(study.is_complete)))
    }
}
