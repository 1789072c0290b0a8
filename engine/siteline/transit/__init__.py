"""Private: which vehicles run when, and the search for the quickest trips by them."""

from siteline.transit.calendar import days_in_words, service_days, service_hours, usual_departure

__all__ = ["days_in_words", "service_days", "service_hours", "usual_departure"]
