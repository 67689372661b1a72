//! Options that take one of a fixed set of names.

/// Declares an option with a fixed set of names, which it prints and parses.
macro_rules! named_choices {
    ($(#[$doc:meta])* $kind:literal $name:ident { $($(#[$about:meta])* $variant:ident = $text:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* $variant,)+
        }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name by which it is typed.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let found = Self::ALL.iter().find(|choice| choice.name().eq_ignore_ascii_case(&text.trim().replace('_', "-")));
                found.copied().ok_or_else(|| {
                    let problem = format!("`{text}` is not {}", $kind);
                    let help = format!("use one of {}", [$($text),+].join(", "));
                    $crate::error::InputError::new(problem).help(help).into()
                })
            }
        }
    };
}

pub(crate) use named_choices;
