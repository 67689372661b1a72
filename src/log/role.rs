//! What a column can mean in a failure log.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Unit,
    Cycle,
    Uptime,
    Time,
    InService,
    Failed,
    Started,
    Restored,
    ObservedUntil,
    /// The delay and the repair together.
    Downtime,
    Delay,
    Repair,
    /// A length of time whose name does not say of what.
    Duration,
    Event,
    Censored,
}

impl Role {
    pub(super) fn is_duration(self) -> bool {
        matches!(self, Self::Uptime | Self::Downtime | Self::Delay | Self::Repair | Self::Duration)
    }

    pub(super) fn is_instant(self) -> bool {
        matches!(
            self,
            Self::Time
                | Self::InService
                | Self::Failed
                | Self::Started
                | Self::Restored
                | Self::ObservedUntil
        )
    }

    /// For the roles that an option can give, this is the option's name.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Unit => "unit",
            Self::Cycle => "order",
            Self::Uptime => "uptime",
            Self::Time => "time",
            Self::InService => "start of service",
            Self::Failed => "failed",
            Self::Started => "started",
            Self::Restored => "restored",
            Self::ObservedUntil => "end of observation",
            Self::Downtime | Self::Duration => "downtime",
            Self::Delay => "delay",
            Self::Repair => "repair time",
            Self::Event => "event",
            Self::Censored => "censored",
        }
    }
}
