"""Made-up data that shows every feature. It is built through the real services, dated back from today."""
