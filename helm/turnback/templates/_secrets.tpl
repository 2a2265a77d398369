{{/*
Each of these takes a dict from a folder under /etc/turnback to (list SECRET KEY...), and skips
those without a SECRET. Whole folders are mounted, since a subPath never sees a renewal.
*/}}

{{- define "turnback.secretMounts" -}}
{{- range $folder, $secret := . }}
{{- if first $secret }}
- name: {{ $folder }}
  mountPath: /etc/turnback/{{ $folder }}
  readOnly: true
{{- end }}
{{- end }}
{{- end }}

{{- define "turnback.secretVolumes" -}}
{{- range $folder, $secret := . }}
{{- if first $secret }}
- name: {{ $folder }}
  secret:
    secretName: {{ first $secret | quote }}
    items:
      {{- range rest $secret }}
      - {key: {{ . }}, path: {{ . }}}
      {{- end }}
{{- end }}
{{- end }}
{{- end }}
