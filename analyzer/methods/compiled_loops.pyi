from analyzer.methods.portable_loops import WordSet as WordSet
from analyzer.methods.portable_loops import feature_slots as feature_slots
from analyzer.methods.portable_loops import sum_weights as sum_weights
from analyzer.methods.portable_loops import viterbi as viterbi
