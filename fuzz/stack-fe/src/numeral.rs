//! Converts between numbers and their text.

use super::fault::{Fault, Switch};

/// The double that a token spells, if it spells one.
pub(super) fn parse(token: &[u8], switch: Switch) -> Option<f64> {
    let text = str::from_utf8(token).ok()?;
    match () {
        _ if switch.has(Fault::NumberPrefixSuffices) => {
            (1..=text.len()).rev().find_map(|end| signed(text.get(..end)?, switch))
        }
        _ if switch.has(Fault::UnderscoresInNumbers)
            && !text.starts_with('_')
            && !text.ends_with('_') =>
        {
            signed(&text.replace('_', ""), switch)
        }
        _ if switch.has(Fault::NoPlusSign) && text.starts_with('+') => None,
        _ if switch.has(Fault::MinusZeroReadsAsZero) && text.parse() == Ok(0) => Some(0.0),
        _ if switch.has(Fault::WholeLiteralWraps)
            && let Ok(whole) = text.parse::<i64>() =>
        {
            Some(if whole == 0 { text.parse().ok()? } else { f64::from(whole as i32) })
        }
        _ => signed(text, switch),
    }
}

fn signed(text: &str, switch: Switch) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let magnitude = match unsigned.as_bytes() {
        [b'+' | b'-', ..] => None,
        [b'0', b'x' | b'X', ..] => hexadecimal(&unsigned[2..], switch),
        _ => decimal(unsigned, switch),
    }?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// Rust's grammar for floats is exactly fe's for decimals, `inf` and `nan` included.
fn decimal(text: &str, switch: Switch) -> Option<f64> {
    match () {
        _ if switch.has(Fault::NoLeadingPoint) && text.starts_with('.') => None,
        _ if switch.has(Fault::NoTrailingPoint) && text.ends_with('.') => None,
        _ if switch.has(Fault::NoCapitalExponent) && text.contains('E') => None,
        _ if switch.has(Fault::InfAndNanAreSymbols) && text.starts_with(char::is_alphabetic) => {
            None
        }
        _ if switch.has(Fault::LiteralRoundedOnce) => text.parse::<f32>().ok().map(f64::from),
        _ if switch.has(Fault::LeadingZeroIsOctal)
            && text.starts_with('0')
            && let Ok(octal) = u32::from_str_radix(text, 8) =>
        {
            Some(octal.into())
        }
        _ => text.parse().ok(),
    }
}

/// Reads what follows `0x`.
fn hexadecimal(text: &str, switch: Switch) -> Option<f64> {
    if switch.has(Fault::NoHexadecimal)
        || switch.has(Fault::NoHexadecimalFraction) && text.contains(['.', 'p', 'P'])
    {
        return None;
    }
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let power_digits = power.strip_prefix(['+', '-']).unwrap_or(power);
    if whole.len() + fraction.len() == 0 || !power_digits.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    // A double, because the power may have more digits than any integer type.
    let mut power = power.parse::<f64>().ok()? - 4.0 * fraction.len() as f64;
    let mut bits = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if bits >> 60 == 0 {
            bits = bits << 4 | digit;
        } else {
            // All that rounding needs of the digits that do not fit is whether any is set.
            bits |= u64::from(digit != 0);
            power += 4.0;
        }
    }
    // The bounds are far outside a float's range, and keep the factor finite.
    Some(bits as f64 * 2_f64.powi(power.clamp(-900.0, 900.0) as i32))
}

/// A number as C's `%.7g` writes it.
pub(super) fn format(number: f64, switch: Switch) -> String {
    if number.is_nan() {
        return "nan".into();
    }
    let hides_sign = switch.has(Fault::MinusZeroPrintsAsZero) && number == 0.0;
    let sign = if number.is_sign_negative() && !hides_sign { "-" } else { "" };
    let size = number.abs();
    let digits = match () {
        _ if size.is_infinite() => "inf".into(),
        _ if switch.has(Fault::SixDigits) => general(size, 6, switch),
        _ if switch.has(Fault::ShortestDigits) && (1e-4..1e7).contains(&size) => {
            (size as f32).to_string()
        }
        _ if switch.has(Fault::WholeNumbersInFull) && size.fract() == 0.0 && size < 2e9 => {
            size.to_string()
        }
        _ if switch.has(Fault::TiesRoundUp) && size > 0.0 => general(size.next_up(), 7, switch),
        _ => general(size, 7, switch),
    };
    format!("{sign}{digits}")
}

fn general(size: f64, digits: i32, switch: Switch) -> String {
    // Rounding can carry into the exponent, so the notation is chosen from the rounded text.
    let scientific = format!("{size:.*e}", digits as usize - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let is_plain = match () {
        _ if switch.has(Fault::NotationChosenBeforeRounding) => {
            size == 0.0 || (1e-4..1e7).contains(&size)
        }
        _ if switch.has(Fault::SmallNumbersStayPlain) => (-6..digits).contains(&exponent),
        _ => (-4..digits).contains(&exponent),
    };
    if is_plain {
        let decimals = (digits - 1 - exponent).max(0) as usize;
        return trim_fraction(&format!("{size:.decimals$}")).into();
    }
    let width = if switch.has(Fault::ExponentUnpadded) { 2 } else { 3 };
    let text = format!("{}e{exponent:+0width$}", trim_fraction(mantissa));
    if switch.has(Fault::ExponentZerosTrimmed) { trim_fraction(&text).into() } else { text }
}

fn trim_fraction(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}
