"""The printed report: its contents, its layout and its export."""
