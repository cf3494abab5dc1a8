//! The few facts that we take from a monitor's EDID.

const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
const NAME_TAG: u8 = 0xfc;
const SERIAL_TAG: u8 = 0xff;

/// What a monitor calls itself.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Identity {
    /// The maker's three-letter PNP id.
    pub make: String,
    pub model: String,
    pub serial: Option<String>,
}

impl Identity {
    pub fn parse(edid: &[u8]) -> Option<Self> {
        let block = edid.first_chunk::<128>().filter(|block| block.starts_with(&HEADER))?;
        let letters = u16::from_be_bytes([block[8], block[9]]);
        let product = u16::from_le_bytes([block[10], block[11]]);
        let number = u32::from_le_bytes([block[12], block[13], block[14], block[15]]);
        let text = |tag| {
            let descriptor = block[54..126].chunks(18).find(|descriptor| descriptor[..4] == [0, 0, 0, tag])?;
            let line = descriptor[5..].iter().take_while(|&&byte| byte != b'\n');
            let printable: String =
                line.filter(|byte| (b' '..=b'~').contains(byte)).map(|&byte| byte as char).collect();
            Some(printable.trim().to_owned()).filter(|text| !text.is_empty())
        };
        Some(Self {
            make: [10, 5, 0].iter().map(|shift| char::from(b'@' + (letters >> shift & 31) as u8)).collect(),
            model: text(NAME_TAG).unwrap_or_else(|| format!("0x{product:04X}")),
            serial: text(SERIAL_TAG).or_else(|| (number != 0).then(|| format!("0x{number:08X}"))),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edid(name: &[u8]) -> Vec<u8> {
        let mut edid = vec![0; 128];
        edid[..8].copy_from_slice(&HEADER);
        edid[8..16].copy_from_slice(&[0x10, 0xac, 0x34, 0x12, 7, 0, 0, 0]);
        edid[75] = NAME_TAG;
        edid[77..77 + name.len()].copy_from_slice(name);
        edid
    }

    #[test]
    fn reads_make_model_and_serial() {
        let expected = Identity { make: "DEL".into(), model: "U2415".into(), serial: Some("0x00000007".into()) };
        assert_eq!(Identity::parse(&edid(b"U2415\n   ")), Some(expected));
    }

    #[test]
    fn a_monitor_cannot_smuggle_control_codes() {
        assert_eq!(Identity::parse(&edid(b"a\x1b\0\xffb")).unwrap().model, "ab");
        assert_eq!(Identity::parse(&edid(b"\x1b")).unwrap().model, "0x1234");
    }

    #[test]
    fn a_short_or_foreign_block_is_no_identity() {
        assert_eq!(Identity::parse(&edid(b"x")[..127]), None);
        assert_eq!(Identity::parse(&[0; 128]), None);
    }
}
