//! The envelope of everything saved as bytes: magic, version, length, payload, checksum.
//!
//! Every field is a little-endian 64-bit word.

use crc::{CRC_64_XZ, Crc, Digest};

use crate::check;
use crate::error::{Bound, ErrorKind, Result};

#[cfg(not(feature = "compact"))]
type CrcTable = crc::Table<1>;
#[cfg(feature = "compact")]
type CrcTable = crc::NoTable;

static CRC: Crc<u64, CrcTable> = Crc::<u64, CrcTable>::new(&CRC_64_XZ);

const HEADER_WORDS: usize = 3;

/// One kind of saved object.
pub(crate) struct Format {
    pub magic: [u8; 8],
    pub version: u64,
}

impl Format {
    pub const fn byte_len(payload_words: usize) -> usize {
        8 * (HEADER_WORDS + payload_words + 1)
    }

    /// Writes `payload_words` words in their envelope and returns the number of bytes used.
    pub fn write(&self, payload_words: usize, payload: &mut dyn Iterator<Item = u64>, out: &mut [u8]) -> Result<usize> {
        let len = Self::byte_len(payload_words);
        let (body, checksum) = check::output("bytes", out, len)?.split_at_mut(len - 8);
        let header = [u64::from_le_bytes(self.magic), self.version, len as u64];
        for (bytes, word) in body.as_chunks_mut().0.iter_mut().zip(header.into_iter().chain(payload)) {
            *bytes = word.to_le_bytes();
        }
        checksum.copy_from_slice(&CRC.checksum(body).to_le_bytes());
        Ok(len)
    }

    /// Checks the envelope and returns the payload's words.
    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<&'a [[u8; 8]]> {
        if !self.magic.starts_with(&bytes[..bytes.len().min(8)]) {
            return Err(ErrorKind::WrongFormat.of("bytes"));
        }
        let [_, version, len, payload @ .., checksum] = bytes.as_chunks::<8>().0 else {
            return Err(ErrorKind::Truncated.of("bytes"));
        };
        let len = u64::from_le_bytes(*len);
        if (bytes.len() as u64) < len {
            return Err(ErrorKind::Truncated.of("bytes").bound(Bound::Exactly(len as f64)));
        }
        if bytes.len() as u64 > len {
            return Err(ErrorKind::Damaged.of("bytes").bound(Bound::Exactly(len as f64)));
        }
        // Later versions keep this envelope, so damage is never mistaken for a newer format.
        let version = u64::from_le_bytes(*version);
        let intact = len.is_multiple_of(8) && CRC.checksum(&bytes[..bytes.len() - 8]) == u64::from_le_bytes(*checksum);
        if !intact || version == 0 {
            return Err(ErrorKind::Damaged.of("bytes"));
        }
        if version > self.version {
            return Err(ErrorKind::NewerFormat.of("bytes"));
        }
        Ok(payload)
    }
}

/// A 64-bit digest of numbers, the same on every machine.
pub(crate) struct Fingerprint(Digest<'static, u64, CrcTable>);

impl Fingerprint {
    pub fn new() -> Self {
        Self(CRC.digest())
    }

    pub fn word(&mut self, word: u64) {
        self.0.update(&word.to_le_bytes());
    }

    pub fn numbers(&mut self, numbers: &[f64]) {
        self.word(numbers.len() as u64);
        for number in numbers {
            self.word(number.to_bits());
        }
    }

    pub fn finish(self) -> u64 {
        self.0.finalize()
    }
}
