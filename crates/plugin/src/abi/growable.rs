//! How either side reads and writes a struct that the other may know longer or shorter.

use std::mem::MaybeUninit;
use std::ptr;

/// A struct that starts with its own size.
///
/// # Safety
///
/// Its first field is a `usize`, and any bytes are a valid value of it.
pub unsafe trait Growable: Copy {
    /// The struct with its size set and all else zero.
    #[inline]
    fn blank() -> Self {
        let mut blank = MaybeUninit::<Self>::zeroed();
        // SAFETY: the trait's contract.
        unsafe {
            blank.as_mut_ptr().cast::<usize>().write(size_of::<Self>());
            blank.assume_init()
        }
    }

    /// Copies the other side's struct: fields that it lacks are zero, and extra ones are dropped.
    ///
    /// # Safety
    ///
    /// `source` is null, which reads as all zero, or points to as many bytes as its size says.
    #[inline]
    unsafe fn read(source: *const Self) -> Self {
        let mut copy = MaybeUninit::<Self>::zeroed();
        // SAFETY: no more is read than the size promises, and any bytes are a valid value.
        unsafe {
            if !source.is_null() {
                let size = source.cast::<usize>().read_unaligned();
                if size >= size_of::<Self>() {
                    return source.read_unaligned();
                }
                ptr::copy_nonoverlapping(source.cast::<u8>(), copy.as_mut_ptr().cast(), size);
            }
            copy.assume_init()
        }
    }

    /// Fills in as much of the other side's struct as both sides know, and leaves its size alone.
    ///
    /// # Safety
    ///
    /// `target` points to as many writable bytes as its size says.
    #[inline]
    unsafe fn write(self, target: *mut Self) {
        // SAFETY: no more is written than the size promises.
        unsafe {
            let size = target.cast::<usize>().read_unaligned();
            if size >= size_of::<Self>() {
                target.write_unaligned(self);
            } else {
                ptr::copy_nonoverlapping((&raw const self).cast::<u8>(), target.cast(), size);
            }
            target.cast::<usize>().write_unaligned(size);
        }
    }
}
