"""Why a search did or did not find a document."""

from index_tools.explaining.explanation import Explanation as Explanation
from index_tools.explaining.inquiry import explain as explain
