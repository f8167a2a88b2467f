"""The project file, the audit trail and issued revisions. See docs/project.md."""
