from django.contrib import admin

from admission import workflows
from admission.admin.base import WorkflowAdmin
from admission.models import Algorithm, DeaClient, DeaNotification, DeaRegister, KillSwitch


@admin.register(DeaNotification)
class DeaNotificationAdmin(WorkflowAdmin):
    lifecycle = workflows.DEA_NOTIFICATION
    list_display = ["firm", "notified_on"]


@admin.register(DeaClient)
class DeaClientAdmin(WorkflowAdmin):
    lifecycle = workflows.DEA_CLIENT
    list_display = ["code", "name", "firm"]
    search_fields = ["code", "name", "lei", "firm__name"]


@admin.register(DeaRegister)
class DeaRegisterAdmin(WorkflowAdmin):
    lifecycle = workflows.DEA_REGISTER
    list_display = ["firm", "sent_on"]


@admin.register(Algorithm)
class AlgorithmAdmin(WorkflowAdmin):
    lifecycle = workflows.ALGORITHM
    list_display = ["code", "name", "firm"]
    search_fields = ["code", "name", "firm__name"]


@admin.register(KillSwitch)
class KillSwitchAdmin(WorkflowAdmin):
    lifecycle = workflows.KILL_SWITCH
    list_display = ["target", "scope", "firm", "by_staff"]
    search_fields = ["target", "firm__name"]
