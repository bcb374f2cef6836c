//! Single numbers, with their units and limits.

use super::{Field, Read};
use crate::InputError;
use crate::layer::Value;
use crate::units::{Conversion, Measure, designation};

/// A number as a message shows it.
pub(crate) fn shown(number: f64, unit: &str) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    let plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
    let text = if plain { format!("{rounded} {unit}") } else { format!("{rounded:e} {unit}") };
    text.trim_end().into()
}

impl<'a> Field<'a> {
    /// A number in SI, within the measure's limits.
    pub fn number(&self, measure: Measure) -> Read<f64> {
        let number = self.convert(&measure, None)?;
        self.check_range(&measure, [number; 2])?;
        Ok(number)
    }

    /// The number at `key`, if the table has it.
    pub fn number_at(&'a self, key: &str, measure: Measure) -> Read<Option<f64>> {
        self.optional(key, |field| field.number(measure))
    }

    /// A whole number from `low` to `high`.
    pub fn count(&self, low: usize, high: usize) -> Read<usize> {
        let number = self.convert(&Measure::of(""), None)?;
        if number.fract() != 0.0 || number < low as f64 || number > high as f64 {
            let remedy = format!("write a whole number from {low} to {high}");
            return Err(self
                .error(format!("{} is not allowed", shown(number, "")))
                .with_remedy(remedy));
        }
        Ok(number as usize)
    }

    /// Two numbers in a list.
    pub fn pair(&self, measures: &[Measure; 2], example: &str) -> Read<[f64; 2]> {
        let pair = self.convert_pair(measures, [None; 2], example)?;
        self.check_range(&measures[0], [pair[0]; 2])?;
        self.check_range(&measures[1], [pair[1]; 2])?;
        Ok(pair)
    }

    pub(super) fn convert_pair(
        &self,
        measures: &[Measure; 2],
        stated: [Option<Conversion>; 2],
        example: &str,
    ) -> Read<[f64; 2]> {
        match self.value() {
            Value::Pairs(pairs) if pairs.len() == 1 => Ok(pairs[0]),
            Value::List(items) if items.len() == 2 => Ok([
                self.element(&items[0]).convert(&measures[0], stated[0])?,
                self.element(&items[1]).convert(&measures[1], stated[1])?,
            ]),
            _ => Err(self.expected(example)),
        }
    }

    /// A finite number in SI. `stated` is the unit of a bare number, if a table gives one.
    pub(super) fn convert(&self, measure: &Measure, stated: Option<Conversion>) -> Read<f64> {
        let number = match (self.value(), stated) {
            (Value::Number(number), _) if !number.is_finite() => {
                return Err(self
                    .error("this is not a finite number")
                    .with_remedy("give its value"));
            }
            (Value::Number(number), Some(conversion)) => Ok(conversion.apply(*number)),
            (Value::Number(number), None) if self.is_imported() => Ok(*number),
            (Value::Number(number), None) => measure.unitless(*number),
            (Value::Text(text), _) => self.quantity(text, measure),
            _ if measure.unit.is_empty() => return Err(self.expected("a number")),
            _ => return Err(self.expected("a number, or a string with its unit")),
        };
        number.map_err(|error| self.adopt(error))
    }

    /// A number with its unit. A diameter may also be a nominal size, which is then said.
    fn quantity(&self, text: &str, measure: &Measure) -> Read<f64> {
        let keys = [self.key, self.parent.map_or("", |parent| parent.key)];
        let key = keys[usize::from(self.key == "points")];
        if measure.unit == "m" && key.contains("diameter") {
            if let Some((size, "")) = designation(text, "DN") {
                let remedy = "give the true bore if it differs, as it does in plastics";
                self.report(
                    "assumed",
                    &format!("DN{size} is taken as a bore of {size} mm; {remedy}"),
                );
                return Ok(size / 1000.0);
            }
            // As a unit this would be metres above ordnance datum.
            if text.ends_with("OD") {
                let cause = "an outside diameter does not fit here";
                return Err(InputError::new(cause).with_remedy("give the bore"));
            }
        }
        measure.read(text, &self.context.fluid)
    }

    /// Refuses values beyond the measure's limits, and warns of unusual ones.
    pub fn check_range(&self, measure: &Measure, [least, most]: [f64; 2]) -> Read<()> {
        let Measure { unit, limits: [mut low, mut high], usual, .. } = *measure;
        // Design networks hold stand-ins such as a bore of a thousandth of a millimetre.
        if self.is_imported() {
            (low, high) = (low.min(1e-12), high.max(1e15));
        }
        let cause = match () {
            () if low > 0.0 && least <= 0.0 => {
                format!("must be above 0, not {}", shown(least, unit))
            }
            () if least < low => {
                format!("must be at least {}, not {}", shown(low, unit), shown(least, unit))
            }
            () if most > high || most.is_nan() => {
                format!("must be at most {}, not {}", shown(high, unit), shown(most, unit))
            }
            () => {
                if !self.is_imported() && (least < usual[0] || most > usual[1]) {
                    self.warn_of_slip(
                        if most > usual[1] { most } else { least },
                        unit,
                        most > usual[1],
                    );
                }
                return Ok(());
            }
        };
        let remedy =
            if unit.is_empty() { "correct the value" } else { "check the value and its unit" };
        Err(self.error(format!("`{}` {cause}", self.key)).with_remedy(remedy))
    }

    fn warn_of_slip(&self, number: f64, unit: &str, large: bool) {
        let advice = match unit {
            "" => "check what it is a measure of".into(),
            _ => format!("check its unit: a bare number is in {unit}, a string carries its own"),
        };
        let size = if large { "large" } else { "small" };
        let message = format!("{} is unusually {size}; {advice}", shown(number, unit));
        // A rock tunnel is that rough, so a roughness is judged against its bore.
        if self.key != "roughness" {
            self.report("implausible", &message);
        }
        self.warn(|| message);
    }
}
