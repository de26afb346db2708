"""What all the tabs share: actions, jobs, the open document, exporting."""
