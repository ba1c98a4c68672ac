version: 1
hubverse:
  skip_submit_window_check: true
  file_modification_check: warn
  allow_submit_window_mods: false
  derived_task_ids: [target_end_date]
  output_type_id_datatype: character
  validations_cfg_path: hub-config/validations.yml
  round_id_col: reference_date
  submit_window_ref_date_from: file_path
