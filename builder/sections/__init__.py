"""The makers of what a state serves, named as in `tables/sections`."""
