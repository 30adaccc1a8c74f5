"""Query tests: a file of expectations -> a verdict for each -> JUnit XML."""
