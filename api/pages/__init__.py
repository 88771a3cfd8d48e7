"""The pages for reviewers and coordinators.

Each has a module named as its template. The module works out what the page shows, and the template only
arranges it: no template is given the inventory's view or state.
"""
