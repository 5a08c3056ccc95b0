from rest_framework import serializers


class EventSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    by = serializers.CharField()
    action = serializers.CharField()
    summary = serializers.CharField()
    changes = serializers.DictField(help_text="Each changed field, as [before, after].")
