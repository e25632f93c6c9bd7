"""The actions, one file for each subject."""
