"""The window's dialogs. Each gives back a changed project, and changes nothing itself."""
