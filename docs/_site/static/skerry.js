// Search fetches each result's page for an excerpt, which a browser does not allow in a site opened from disk.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// An index entry's score is the percentage of it that the query covers. Rank a mere part of one, such as "tree" of
// "syntax tree", below the API's names and the headings.
document.addEventListener("DOMContentLoaded", () => {
  if (window.Scorer) Scorer.score = ([, , , , score, , kind]) => (kind === "index" && score < 66 ? score / 10 : score);
});
