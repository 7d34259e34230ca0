from django.urls import path

from trading.settlement import api, pages

urlpatterns = [
    path("trades/<int:id>/confirmation/", pages.confirmation, name="confirmation"),
    path("firm/confirmations/", pages.confirmations, name="firm-confirmations"),
    path("firm/instructions/", pages.instructions, name="firm-instructions"),
    path("firm/instructions/<int:id>/", pages.instruction, name="firm-instruction"),
    path("firm/settlement/", pages.overview, name="firm-settlement"),
]
routes = [
    path("trades/<int:id>/confirmation/", api.TradeConfirmations.as_view()),
    path("firm/confirmations/", api.ConfirmationList.as_view()),
    path("firm/confirmations/<str:date>.csv", api.ConfirmationFile.as_view()),
    path("firm/instructions/", api.InstructionList.as_view()),
    path("firm/instructions/<int:id>/", api.InstructionDetail.as_view()),
    path("firm/instructions/<int:id>/trades/", api.InstructionTrades.as_view()),
    path("firm/settlement/", api.StatementList.as_view()),
    path("firm/settlement/terms/", api.TermsList.as_view()),
    path("firm/settlement/<int:id>/instructions.csv", api.InstructionFile.as_view()),
    path("firm/settlement/<int:id>/trades.csv", api.BreakdownFile.as_view()),
]
