//! The library as release 0.1.0 had it. This stops compiling when a program written for that release would.
//!
//! The lists in `released_api/` are frozen: mend the library, never the list. Nothing in them runs.
#![allow(dead_code, reason = "it only has to compile")]
#![allow(clippy::too_many_arguments, clippy::type_complexity, reason = "the signatures are the release's")]

/// The fields and their types. A `closed` struct is taken apart without `..`, so it may not grow.
macro_rules! structs {
    ($($kind:ident $name:ident $fields:tt)*) => { $(const _: fn(&$name) = structs!(@$kind $name $fields);)* };
    (@closed $name:ident ($($field:ident: $type:ty),*)) => { |$name($($field),*)| { $(let _: $type = *$field;)* } };
    (@closed $name:ident { $($field:ident: $type:ty),* }) => {
        |$name { $($field),* }| { $(let _: $type = *$field;)* }
    };
    (@open $name:ident { $($field:ident: $type:ty),* }) => { |value| { $(let _: $type = value.$field;)* } };
}

/// The variants and their fields. A `closed` enum is matched without `_`, so it may not grow.
macro_rules! enums {
    ($($kind:ident $name:ident $variants:tt)*) => { $(const _: fn(&$name) = enums!(@$kind $name $variants);)* };
    (@closed $name:ident $variants:tt) => { enums!(@match $name $variants) };
    (@open $name:ident $variants:tt) => { enums!(@match $name $variants _) };
    (@match $name:ident {
        $($variant:ident $(($($item:ident: $item_type:ty),*))? $({ $($field:ident: $type:ty),* })?),*
    } $($rest:pat)?) => {
        |value| match *value {
            $($name::$variant $(($(ref $item),*))? $({ $(ref $field),* })? => {
                $($(let _: $item_type = *$item;)*)?
                $($(let _: $type = *$field;)*)?
            })*
            $($rest => {})?
        }
    };
}

/// The traits that each of some types, called `This`, implements.
macro_rules! traits {
    ($($($type:ty),* => $bounds:tt;)*) => { $($(traits!(@one $type, $bounds);)*)* };
    (@one $type:ty, [$($bounds:tt)*]) => {
        const _: () = {
            type This = $type;
            const fn implements<T: $($bounds)*>() {}
            implements::<This>();
        };
    };
}

macro_rules! constants {
    ($($owner:ty: $type:ty = $($name:ident),*;)*) => { $($(const _: $type = <$owner>::$name;)*)* };
}

/// Calls each function from one with its released signature. Generic parameters go in square brackets.
macro_rules! functions {
    ($($path:ident)::+ => $list:tt) => {
        const _: () = {
            use $($path)::+ as owner;
            functions!(@each owner $list);
        };
    };
    (@each $owner:ident { $($($word:ident)+ $([$($generics:tt)*])? ($($argument:tt)*) $(-> $result:ty)?;)* }) => {
        $(functions!(@one $owner [$($word)+] [$($($generics)*)?] ($($argument)*) $(-> $result)?);)*
    };
    (@one $owner:ident [const fn $name:ident] $($signature:tt)*) => {
        functions!(@call $owner [const] $name $($signature)*);
    };
    (@one $owner:ident [fn $name:ident] $($signature:tt)*) => {
        functions!(@call $owner [] $name $($signature)*);
    };
    (@call $owner:ident [$($const:tt)?] $name:ident [$($generics:tt)*]
        ($($argument:ident: $type:ty),*) $(-> $result:ty)?
    ) => {
        $($const)? fn $name<$($generics)*>($($argument: $type),*) $(-> $result)? {
            $owner::$name($($argument),*)
        }
    };
}

/// As `functions`, for each of some types, called `This`.
macro_rules! methods {
    ($($type:ty),* => $list:tt) => {
        $(const _: () = {
            type This = $type;
            functions!(@each This $list);
        };)*
    };
}

/// An interface's names, and the variants and fields of its enums. A later version may add variants.
macro_rules! messages {
    ($interface:ident use $($item:ident),*; $($name:ident { $($variant:ident $({ $($field:ident),* })?),* })*) => {
        mod $interface {
            use lamina::protocol::client::$interface as interface;
            #[allow(unused_imports, reason = "it only has to compile")]
            use lamina::protocol::client::$interface::{$($item),*};

            $($(const _: fn(&interface::$name) -> bool =
                |value| matches!(value, interface::$name::$variant $({ $($field: _),* })?);)*)*
        }
    };
}

mod client;
mod growth;
mod paint;
mod protocol;
mod wm;
