import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0002_market_models"),
    ]

    operations = [
        migrations.AlterField(
            model_name="confirmation",
            name="instruction",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="confirmations",
                to="settlement.instruction",
                verbose_name="instruction",
            ),
        ),
        migrations.AlterField(
            model_name="instruction",
            name="reverses",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="reversals",
                to="settlement.instruction",
                verbose_name="reverses",
            ),
        ),
    ]
