//! The ways into this library. Each notes its caller's frame, from which stacks are walked.

/// Defines a symbol that notes the caller and goes on to the function of that name. See `threads::Local`.
macro_rules! export {
    ($binding:literal $name:ident) => {
        core::arch::global_asm!(
            concat!($binding, " ", stringify!($name), "\n.type ", stringify!($name), ",@function\n.p2align 4"),
            concat!(stringify!($name), ":"),
            "mov r11, qword ptr [rip + rcc_local@GOTTPOFF]",
            "mov r10, qword ptr [rsp]",
            "mov qword ptr fs:[r11 + 40], r10",
            "mov qword ptr fs:[r11 + 48], rbp",
            "jmp {}",
            sym $name
        );
    };
}

/// Functions that `prelude.h` or `rcc.h` declares.
macro_rules! entry {
    ($($(#[$doc:meta])* fn $name:ident $parameters:tt $(-> $result:ty)? $body:block)*) => {$(
        $(#[$doc])*
        extern "C" fn $name $parameters $(-> $result)? $body
        $crate::libc::interpose::export!(".globl" $name);
    )*};
}

/// Stands in front of functions of libc, so that calls in unchecked libraries are seen too. Each is weak, so that a
/// program may define its own. In a body, `next` calls libc's, and must be given what the program gave or its like.
macro_rules! interpose {
    ($([$($name:ident)+] $parameters:tt -> $result:ty, |$next:ident| $body:block)*) => {
        $($(interpose!(@one $name $parameters -> $result, $next, $body);)+)*
    };
    (@one $name:ident ($($parameter:ident),*) -> $result:ty, $next:ident, $body:block) => {
        extern "C" fn $name($($parameter: usize),*) -> $result {
            static NEXT: $crate::base::system::Next = $crate::base::system::Next::new();
            type Function = extern "C" fn($($parameter: usize),*) -> $result;
            let $next = |$($parameter),*| {
                let address = NEXT.address(concat!(stringify!($name), "\0"));
                // SAFETY: each parameter of libc's function is an integer or a pointer, and it ignores any more.
                let function = unsafe { core::mem::transmute::<usize, Function>(address) };
                function($($parameter),*)
            };
            $body
        }
        $crate::libc::interpose::export!(".weak" $name);
    };
}

pub(crate) use {entry, export, interpose};

/// Reads what the program has given to a function of libc, or has got from one.
///
/// # Safety
/// That function reads or writes as many there.
pub unsafe fn given<'a, T>(address: usize, count: usize) -> &'a [T] {
    // SAFETY: as above.
    if address == 0 { &[] } else { unsafe { core::slice::from_raw_parts(address as *const T, count) } }
}
