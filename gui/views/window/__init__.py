"""The frame around the workspaces, with its menus and dialogs."""
