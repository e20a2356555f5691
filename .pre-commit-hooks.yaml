- id: scalver
  name: scalver
  description: Refuse a push while this clone has a bad version tag that the remote lacks
  entry: scalver hook pre-push
  language: python
  stages: [pre-push]
  pass_filenames: false
  always_run: true
