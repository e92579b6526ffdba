//! The losses of an agreement with thresholds alone, in half of the operations of the general sum.
//!
//! Only the party that is owed can then lose, and only the other's threshold counts. So the value's sign picks each
//! tier's weight and threshold, and one pass serves both parties.

use crate::collateral::{PerSide, Side, rule};
use crate::simd::row::{BATCH, Row};
use crate::simd::scalar::Scalar;
use crate::simd::{Vector, batch_kernel};
use crate::xva::account::Schedule;
use crate::xva::batch::Batch;
use crate::xva::credit::Occasion;
use crate::xva::plan::Tier;

batch_kernel! {
    registers: [2, 4],
    /// `weights` go by date and event, and `severities` is the loss given each party's default.
    pub(super) fn write_losses(
        lanes, batch: &Batch<'_>, schedule: Schedule<'_>, tiers: &[Tier], weights: &[f64], severities: PerSide<f64>, losses: &mut PerSide<Row>
    ) {
        let (zero, events) = (lanes.splat(0.0), weights.len() / batch.values.len());
        for part in 0..BATCH / N {
            let (mut cva, mut dva) = (zero, zero);
            for (date, (weights, &discount)) in weights.chunks_exact(events).zip(batch.grid.discounts).enumerate().skip(1) {
                if part == 0 {
                    batch.fetch_next(lanes, date);
                }
                let (value, called) = (batch.values[date].get(lanes, part), batch.call_values[schedule.facing(date).date()].get(lanes, part));
                // Both are as the party that is owed sees them.
                let (owed, rise, mut loss) = (value.abs(), (value - called).xor(value.xor(value.abs())), lanes.splat(-0.0));
                for Tier { terms: PerSide([bank, counterparty]), events, .. } in tiers {
                    let weight = |side: Side| weights[events[Occasion::default_of(side).at()][side] as usize];
                    let (banks, others) = (bank.bound(Scalar, 0).abs(), counterparty.bound(Scalar, 0));
                    let threshold = if banks == others { lanes.splat(banks) } else { value.if_negative(lanes.splat(banks), lanes.splat(others)) };
                    let weight = value.if_negative(lanes.splat(weight(Side::Bank)), lanes.splat(weight(Side::Counterparty)));
                    loss = loss + weight * rule::exposure_under_threshold(owed, rise, threshold, zero);
                }
                let loss = lanes.splat(discount) * loss;
                (cva, dva) = (value.if_negative(cva, cva + loss), value.if_negative(dva + loss, dva));
            }
            losses[Side::Bank].set(part, lanes.splat(severities[Side::Counterparty]) * cva);
            losses[Side::Counterparty].set(part, lanes.splat(severities[Side::Bank]) * dva);
        }
    }
}
