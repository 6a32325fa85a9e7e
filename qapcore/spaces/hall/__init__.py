"""Departments that take shape in an open hall."""
