# What hubverse hubs share. Presets and a hub's own config are laid over it.
version: 1
timezone: UTC
files:
  folder: model-output
  metadata_folder: model-metadata
  formats: [csv]
columns:
  type: output_type
  id: output_type_id
locations:
  file: [auxiliary-data/locations.csv, data-locations/locations.csv]
policy:
  updates: in-window
  deletions: in-window
  padding: false
  numbers_as_text: true
  noisy_levels: error
metadata:
  schema_file: [hub-config/model-metadata-schema.json, hub-config/model-metadata-schema.yml,
                hub-config/model-metadata-schema.yaml]
