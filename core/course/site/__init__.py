"""This package publishes a course as a static web site.

The way in is `planning.Planner`, which turns a `plan.Request` into a `plan.SitePlan`, and then
`publishing.publish`, which carries that out. `plan` explains the rule that keeps removed things off
the site. A `manifest.Manifest` lists what the live site holds, and `scorm` packs it as a zip.
"""
