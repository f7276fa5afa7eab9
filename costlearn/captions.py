"""What each reported figure is called, in the terminal and on the demo's page."""

TRAINING = {
    "auc": "AUC",
    "probability_auc": "AUC of the folds' calibrated probabilities, pooled",
    "f0_step_auc": "AUC of the F0 step alone (baseline)",
    "auc_gain": "Gain in AUC over the F0 step",
    "accuracy": "Accuracy",
    "majority_accuracy": "Accuracy of the commoner class (baseline)",
    "audible_recall": "Audible joins found",
    "clean_recall": "Clean joins found",
    "balanced_accuracy": "Mean of those two, with the threshold at the audible share",
    "detection": "Audible joins found at 5% false alarms",
    "calibration_error": "Calibration error (0 is best)",
    "brier": "Brier score (0 is best; guessing a half gives 0.25)",
}
# The comparison table of `train`: its columns, sections and baselines.
COMPARED = {
    "auc": "AUC",
    "accuracy": "accuracy",
    "audible_recall": "audible found",
    "clean_recall": "clean found",
    "detection": "at 5% alarms",
    "calibration_error": "calibr. error",
}
SECTIONS = {"candidates": "Candidates", "baselines": "Baselines", "alone": "Each measure alone"}
BASELINES = {
    "majority": "commoner class",
    "phone": "phone alone",
    "f0_step": "F0 step alone",
    "random_contours": "random contours (control)",
    "listeners": "a listener, against the rest",
}
EMBEDDING = {
    "errors": "among {choices} of the same phone",
    "within_phone_errors": "the same, at cuts within a phone",
    "own_recording_errors": "among its own recording's instances",
    "impostor_errors": "with one of those in its place (chance: {chance:.0%})",
}
TUNING = {
    "agreement": "Preferences that the tuned weights agree with",
    "starting_agreement": "The same for the starting weights (baseline)",
    "equal_agreement": "The same for equal weights (baseline)",
    "agreement_gain": "Gain over the starting weights",
    "dissimilarity": "Ranking dissimilarity (0 is best, 50 is chance)",
    "starting_dissimilarity": "The same for the starting weights, 0 to 100",
}
COMPARISON = {
    "preference": "Simulated choices for the learned costs (0.5 is chance)",
    "word_error_before": "Word error rate, default costs",
    "word_error_after": "Word error rate, learned costs",
    "word_error_change": "Change in word error rate",
    "joins_per_second_before": "Joins per second, default costs",
    "joins_per_second_after": "Joins per second, learned costs",
}
