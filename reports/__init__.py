"""What leaves the system: certificates, reports, workbooks and audit packs."""
