//! What a column can mean in a failure log.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Site,
    Unit,
    Cycle,
    Uptime,
    Time,
    InService,
    /// The age, or the time, at which observation began.
    Entry,
    Failed,
    /// Stands for the time of a failure where that is blank.
    Reported,
    Started,
    Restored,
    ObservedUntil,
    /// The delay and the repair together.
    Downtime,
    Delay,
    Repair,
    /// A length of time whose name does not say of what.
    Duration,
    /// The number of items that a row stands for.
    Count,
    Event,
    Censored,
    /// Says yes of the rows that are failures.
    Breakdown,
    /// Says yes of the rows that are not: cancelled or planned ones.
    Excluded,
    /// Every word in it must be known to be a failure, or not.
    WorkType,
    /// A row is a failure unless a word in it says otherwise.
    Status,
    /// The caller has said that it has no bearing.
    Ignored,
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
                | Self::Entry
                | Self::Failed
                | Self::Reported
                | Self::Started
                | Self::Restored
                | Self::ObservedUntil
        )
    }

    /// Whether it only tells which rows count. A log may have several such columns.
    pub(super) fn is_filter(self) -> bool {
        matches!(self, Self::Breakdown | Self::Excluded | Self::WorkType | Self::Status)
    }

    /// For the roles that an option can give, the option's name.
    pub(super) fn option(self) -> &'static str {
        match self {
            Self::InService => "in_service",
            Self::Ignored => "ignore",
            _ => self.name(),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Site => "site",
            Self::Unit => "unit",
            Self::Cycle => "order",
            Self::Uptime => "uptime",
            Self::Time => "time",
            Self::InService => "start of service",
            Self::Entry => "entry",
            Self::Failed => "failed",
            Self::Reported => "failed, where that is blank",
            Self::Started => "started",
            Self::Restored => "restored",
            Self::ObservedUntil => "end of observation",
            Self::Downtime | Self::Duration => "downtime",
            Self::Delay => "delay",
            Self::Repair => "repair time",
            Self::Count => "count",
            Self::Event => "event",
            Self::Censored => "censored",
            Self::Breakdown => "breakdown flag",
            Self::Excluded => "flag of rows to leave out",
            Self::WorkType => "work type",
            Self::Status => "status",
            Self::Ignored => "ignored",
        }
    }
}
