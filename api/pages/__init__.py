"""The pages for reviewers and coordinators."""
