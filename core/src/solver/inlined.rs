//! Kernels that become part of their caller.

/// A [`kernel!`](crate::simd::kernel) that is always inlined, so that sizes which are constants in its caller unroll its
/// loops. The caller must run under [`Cpu::compiled`](crate::simd::Cpu::compiled); anywhere else each vector operation
/// would be a call. The small build compiles no caller that way, and gets an ordinary kernel.
macro_rules! inlined_kernel {
    (
        $(#[doc = $doc:literal])*
        $visibility:vis fn $name:ident<$(const $constant:ident: $kind:ty),*>(
            $lanes:ident $(, $argument:ident: $type:ty)* $(,)?
        ) $(-> $output:ty)? $body:block
    ) => {
        #[cfg(feature = "compact")]
        $crate::simd::kernel! {
            $visibility fn $name<$(const $constant: $kind),*>($lanes $(, $argument: $type)*) $(-> $output)? $body
        }

        $(#[doc = $doc])*
        #[cfg(not(feature = "compact"))]
        #[inline(always)]
        $visibility fn $name<$(const $constant: $kind),*>(cpu: $crate::simd::Cpu $(, $argument: $type)*) $(-> $output)? {
            #[inline(always)]
            fn generic<L: $crate::simd::Lanes, $(const $constant: $kind),*>($lanes: L $(, $argument: $type)*) $(-> $output)? $body

            match cpu {
                $crate::simd::Cpu::Portable => generic::<_, $($constant),*>($crate::simd::PORTABLE $(, $argument)*),
                #[cfg(target_arch = "x86_64")]
                $crate::simd::Cpu::Avx2(avx2) => generic::<_, $($constant),*>(avx2 $(, $argument)*),
            }
        }
    };
}
pub(super) use inlined_kernel;
