"""Work without a terminal: an icon to drop files on, and results that open by themselves."""
