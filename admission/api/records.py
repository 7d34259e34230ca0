"""The routes of each kind of record: the same lists, facts and acts as on the pages."""

from typing import Any

from django.db import models
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import exceptions, generics, serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from admission.access import as_member
from admission.workflows.base import Workflow
from portal.core.amounts import AmountField
from portal.core.api.forms import form_data, serializer_for
from portal.core.api.parsing import TimeField, WordField, validated
from portal.core.lifecycle import Who
from portal.core.models import User

# Records that are named by something other than their number.
_NAMED_BY = {"user": "email", "dea_client": "code"}


class MomentSerializer(serializers.Serializer[Any]):
    time = TimeField()
    summary = serializers.CharField()
    actor = serializers.CharField()
    reason = serializers.CharField()
    details = serializers.ListField(source="detail_lines", child=serializers.CharField())


class _RecordSerializer(serializers.ModelSerializer[Any]):
    serializer_field_mapping = {**serializers.ModelSerializer.serializer_field_mapping, models.DateTimeField: TimeField}
    acts = serializers.ListField(child=serializers.CharField(), required=False, help_text="Those you can take now.")
    timeline = MomentSerializer(many=True, required=False)

    # Those that only some of a firm's roles get, and that the schema therefore must not promise.
    confidential: frozenset[str] = frozenset()

    def build_field(self, field_name: str, info: Any, model_class: Any, nested_depth: int) -> Any:
        if field_name in _NAMED_BY:
            options = {"read_only": True, "allow_null": model_class._meta.get_field(field_name).null}
            return serializers.SlugRelatedField, {"slug_field": _NAMED_BY[field_name], **options}
        if isinstance(model_class._meta.get_field(field_name), AmountField):
            return serializers.CharField, {"read_only": True, "allow_null": True}
        return super().build_field(field_name, info, model_class, nested_depth)


class RecordView(generics.GenericAPIView[Any]):
    workflow: Workflow

    @property
    def who(self) -> Who:
        return as_member(self.request.user)

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.workflow.of("")
        if not self.who.firm or not self.workflow.fields_for(self.who):
            raise exceptions.PermissionDenied("Your role in a member firm does not cover this.", "wrong_role")
        return self.workflow.of(self.who.firm).order_by("-pk")

    def get_object(self) -> Any:
        if (record := self.get_queryset().filter(pk=self.kwargs.get("id", self.who.firm)).first()) is None:
            raise exceptions.NotFound("Your firm has no such record.")
        return record

    def brief(self, record: Any, who: Who) -> dict[str, Any]:
        secret = set(self.workflow.shown) - set(self.workflow.fields_for(who))
        return {name: value for name, value in self.get_serializer(record).data.items() if name not in secret}

    def whole(self, record: Any) -> dict[str, Any]:
        # Afresh, because the act may have given the user a firm.
        workflow, who = self.workflow, as_member(User.objects.get(pk=str(self.request.user.pk)))
        acts = [verb.replace("_", "-") for verb in workflow.offered(record, who)]
        data = {**self.brief(record, who), **workflow.data(record, who), "acts": acts}
        if workflow.confides_in(who):
            data["timeline"] = MomentSerializer(workflow.timeline(record, who), many=True).data
        return data


class Listing(ListModelMixin, RecordView):
    filters: type[serializers.Serializer[Any]]

    def get(self, request: Request) -> Response:
        records = self.get_queryset().filter(**validated(self.filters, request.query_params.dict()))
        many = [field.name for field in self.workflow.model._meta.many_to_many]
        page = self.paginate_queryset(records.prefetch_related(*many)) or []
        return self.get_paginated_response([self.brief(record, self.who) for record in page])


class Detail(RecordView):
    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.whole(self.get_object()))


class Act(RecordView):
    verb: str
    body: type[serializers.Serializer[Any]]

    def post(self, request: Request, **_: Any) -> Response:
        workflow, who, is_new = self.workflow, self.who, self.verb == self.workflow.opening
        record = workflow.blank(who) if is_new else self.get_object()
        workflow.check(record, self.verb, who)
        values = validated(self.body, request.data)
        revision = values.pop("revision", None)
        data = form_data(workflow.form(record, self.verb, who, initial={"replaces": values.get("replaces")}), values)
        step = workflow.advance(record, self.verb, who, data, revision=revision)
        secret = {"key": step.secret} if step.secret else {}
        return Response(self.whole(step.record) | secret, 201 if is_new else 200, headers={"Cache-Control": "no-store"})


def views(workflow: Workflow) -> dict[str, Any]:
    """By verb, and under "root" and "detail" for the two routes without one."""
    model, name = workflow.model, workflow.model.__name__
    fields = dict.fromkeys(
        [model._meta.pk.name, "status", "status_since", "revision", *workflow.shown, "acts", "timeline"]
    )
    meta = type("Meta", (), {"model": model, "fields": list(fields)})
    confidential = frozenset(workflow.shown) - frozenset(workflow.open_to_all or workflow.shown)
    record = type(f"{name}RecordSerializer", (_RecordSerializer,), {"Meta": meta, "confidential": confidential})
    whole = record
    if extra := workflow.extra_schema:
        whole = type(
            f"{name}DetailSerializer",
            (record,),
            {**extra, "Meta": type("Meta", (meta,), {"fields": [*fields, *extra]})},
        )
    filters = type(f"{name}Filter", (serializers.Serializer,), {"status": WordField(model.Status, required=False)})
    shared = {"workflow": workflow, "serializer_class": record, "filters": filters}
    described: dict[str, Any] = {"tags": [f"firm: {workflow.slug}"], "description": str(workflow.advice)}

    def build(bases: tuple[type, ...], verb: str | None = None, **schemas: Any) -> Any:
        members = dict(shared)
        if verb is not None:
            transition, is_new = workflow.transitions[verb], verb == workflow.opening
            body = serializer_for(workflow.form_class(verb), f"{name}{verb.title().replace('_', '')}", creates=is_new)
            members |= {"verb": verb, "body": body}
            words: dict[str, Any] = {"summary": str(transition.label), "description": str(transition.consequence)}
            schemas["post"] = extend_schema(
                request=body, responses={201 if is_new else 200: whole}, **described | words
            )
        view: Any = type(name, bases, members)
        return extend_schema_view(**schemas)(view).as_view()

    one = extend_schema(responses=whole, **described)
    many = extend_schema(parameters=[filters], responses=record(many=True), **described)
    reader, schema = (Detail, one) if workflow.is_profile else (Listing, many)
    opening = workflow.opening if workflow.is_opened_by_firms else None
    return {
        "root": build((reader, Act) if opening else (reader,), opening, get=schema),
        "detail": build((Detail,), get=one),
        **{verb: build((Act,), verb) for verb in workflow.firm_verbs},
    }
